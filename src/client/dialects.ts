import { Version } from '../../protocol/snmp/message.js';
import { USM_SECURITY_MODEL } from '../../protocol/usm/message.js';
import { CommunityDialect } from './community-dialect.js';
import type { Dialect } from './dialect.js';
import type { Link } from './link.js';
import {
  type CommunitySecurity,
  type ModelSecurity,
  type Security,
  securityModelOf,
  type UserSecurity,
} from './settings.js';
import { UsmDialect, type UsmHooks } from './usm-dialect.js';

type DialectFactory = (link: Link, security: Security, hooks: UsmHooks) => Dialect;

const community: DialectFactory = (link, security) => new CommunityDialect(link, security as CommunitySecurity);

/** By the IANA's number of their security model. */
const DIALECTS = new Map<number, DialectFactory>([
  [Version.v1 + 1, community],
  [Version.v2c + 1, community],
  [USM_SECURITY_MODEL, (link, security, hooks) => new UsmDialect(link, security as UserSecurity, hooks)],
]);

/** TSM and a program's own model only wrap a scoped PDU, so they share a dialect. It is loaded when first used. */
const wrapping: DialectFactory = (link, security, hooks) => {
  let loading: Promise<Dialect> | undefined;
  const loaded = (): Promise<Dialect> =>
    (loading ??= import('./model-dialect.js').then(
      ({ ModelDialect }) => new ModelDialect(link, security as ModelSecurity, hooks),
    ));
  return {
    request: async (pdu, options, context) => (await loaded()).request(pdu, options, context),
    sealTrap: async (pdu, context) => (await loaded()).sealTrap(pdu, context),
  };
};

export function dialectFor(link: Link, security: Security, hooks: UsmHooks): Dialect {
  return (DIALECTS.get(securityModelOf(security)) ?? wrapping)(link, security, hooks);
}
