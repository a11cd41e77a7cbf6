import { AGENTX_VERSION, CloseReason } from '../../../protocol/agentx/pdu.js';
import { parseIpAddress } from '../../../protocol/ip-address.js';
import { formatOidValue, parseOid } from '../../../protocol/oid.js';
import {
  agentxMib,
  type ConnectionRow,
  type RegistrationRow,
  type SessionRow,
} from '../../../subagents/engine/agentx-mib/index.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Connection } from '../../master/agentx/connection.js';
import type { Registration, Session } from '../../master/agentx/session.js';

/** RFC 3419 */
const DOMAINS = { tcpIpv4: '.1.3.6.1.2.1.100.1.5', tcpIpv6: '.1.3.6.1.2.1.100.1.6', local: '.1.3.6.1.2.1.100.1.13' };
/** AGENTX-MIB, and the MIBs of RFC 3411 to 3415. */
const ENGINE_MIBS = ['.1.3.6.1.2.1.74', ...[10, 11, 12, 13, 15, 16].map((module) => `.1.3.6.1.6.3.${module}`)];

export async function agentxMibPart(core: Core): Promise<Part> {
  const { master } = core;
  await core.runInline(
    agentxMib({
      version: AGENTX_VERSION,
      defaultTimeoutMs: () => master.settings.timeoutMs,
      closeSession(id) {
        const session = master.sessions.get(id);
        // The same Set may have changed that subagent, which would undo it without its CleanupSet.
        if (session) queueMicrotask(() => master.closeSession(session, CloseReason.byManager));
      },
      mirrorInto({ connections, sessions, registrations }) {
        master.on('connected', (connection) => connections.add(connectionRow(connection)));
        master.on('disconnected', (connection) => connections.remove(connectionRow(connection)));
        master.on('opened', (session) => sessions.add(sessionRow(session)));
        master.on('closed', (session) => sessions.remove(sessionRow(session)));
        master.on('registered', (registration) => registrations.add(registrationRow(registration)));
        master.on('unregistered', (registration) => registrations.remove(registrationRow(registration)));
      },
    }),
  );
  const unreserved = ENGINE_MIBS.map(parseOid);
  // Every part has made its MIBs by the first configuration.
  return { prepare: () => () => unreserved.splice(0).forEach((root) => core.services.reserved.addIfServed(root)) };
}

function connectionRow({ index, remote }: Connection): ConnectionRow {
  const host = remote.transport === 'tcp' ? parseIpAddress(remote.address.replace(/%.*/, '')) : undefined;
  const isTcp = host && remote.transport === 'tcp';
  return {
    agentxConnIndex: index,
    agentxConnTransportDomain: !isTcp ? DOMAINS.local : host.length === 4 ? DOMAINS.tcpIpv4 : DOMAINS.tcpIpv6,
    agentxConnTransportAddress: isTcp ? Uint8Array.of(...host, remote.port >> 8, remote.port) : new Uint8Array(),
  };
}

function sessionRow(session: Session): SessionRow {
  return {
    agentxConnIndex: session.connection.index,
    agentxSessionIndex: session.id,
    agentxSessionObjectID: formatOidValue(session.objectId),
    agentxSessionDescr: session.description,
    agentxSessionTimeout: session.timeoutSeconds,
  };
}

function registrationRow(registration: Registration): RegistrationRow {
  return {
    agentxConnIndex: registration.session.connection.index,
    agentxSessionIndex: registration.session.id,
    agentxRegIndex: registration.index,
    agentxRegContext: registration.context,
    agentxRegStart: () => formatOidValue(registration.subtree),
    agentxRegRangeSubId: registration.rangeSubid,
    agentxRegUpperBound: registration.upperBound,
    agentxRegPriority: registration.priority,
    agentxRegTimeout: registration.timeoutSeconds,
    agentxRegInstance: registration.instance,
  };
}
