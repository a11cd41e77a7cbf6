import type { CommunityModel } from '../../shared/security/model.js';
import type { AccessControl } from '../access/access-control.js';

/** The security model of SNMPv1 and SNMPv2c (RFC 3584 §5.2.1). As under snmpd, no line's source covers TLS. */
export function communityModel(access: AccessControl): CommunityModel {
  return {
    format: 'community',
    open: (community, peer) => (peer.secure ? undefined : access.resolveCommunity(community, peer)),
  };
}
