import { DecodeError } from '../../protocol/decode-error.js';
import { formatOid, type Oid, oidsEqual } from '../../protocol/oid.js';
import { decodeCommunityMessage, encodeCommunityMessage, peekVersion, Version } from '../../protocol/snmp/message.js';
import { SNMP_TRAP_OID, SYS_UP_TIME } from '../../protocol/snmp/notification.js';
import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';
import { fromV1Trap } from '../../protocol/snmp/v1-trap.js';
import { decodeV3Message, TSM_SECURITY_MODEL } from '../../protocol/snmp/v3-message.js';
import { USM_SECURITY_MODEL } from '../../protocol/usm/message.js';
import { Type, type Varbind } from '../../protocol/value.js';
import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { type Address, formatAddress, usesTls } from '../transport/address.js';
import type { Peer } from '../transport/peer.js';
import { SnmpListeners } from '../transport/snmp-listeners.js';
import type { TlsServerOptions } from '../transport/tls/options.js';
import { errorMessage, errorStack } from '../util/errors.js';
import type { MaybeAsync } from '../util/maybe-async.js';
import type { Arrival } from './arrival.js';
import { SnmpError } from './error.js';
import type { Notification } from './types.js';
import { type Sender, UsmReceiver } from './usm-receiver.js';

const MAX_IN_PROGRESS = 10_000;

export interface RawNotification extends Omit<Notification, 'oid' | 'varbinds'> {
  readonly oid: Oid;
  readonly varbinds: readonly Varbind[];
}

export interface ListenerSettings {
  readonly address: Address;
  readonly communities: readonly string[];
  readonly users: readonly Sender[];
  readonly engineId?: Uint8Array;
  readonly tls?: TlsServerOptions;
  readonly log: Logger;
  onNotification(notification: RawNotification): unknown;
}

/** Each decodes a message for itself, and throws a DecodeError for one of another version than its own. */
interface Model {
  /** Text is the reason for a refusal. Undefined is one that has been logged, or was only discovery. */
  open(bytes: Uint8Array, peer: Peer): MaybeAsync<Arrival | string | undefined>;
}

/** Receives notifications in raw varbinds. Resolves once it listens. */
export async function listen(options: ListenerSettings): Promise<{ close(): Promise<void> }> {
  const { address, communities, users, tls, log } = options;
  if (usesTls(address) !== (tls !== undefined))
    throw new TypeError("the tls option and an address such as 'tlstcp:10162' go together");
  const problems = new RepeatFilter(log);
  const usm = await UsmReceiver.create(users, options.engineId, log);
  const tsm = tls && new (await import('./tsm-receiver.js')).TsmReceiver(tls, usm.engineId, problems);
  const community: Model = {
    open: (bytes, peer) => (peer.secure ? 'TLS carries no community' : openCommunity(bytes, communities)),
  };
  const models = new Map<number, Model | undefined>([
    [Version.v1 + 1, community],
    [Version.v2c + 1, community],
    [USM_SECURITY_MODEL, usm],
    [TSM_SECURITY_MODEL, tsm],
  ]);

  const handle = async (bytes: Uint8Array, peer: Peer): Promise<void> => {
    const version = peekVersion(bytes);
    const model = models.get(version === Version.v3 ? decodeV3Message(bytes).securityModel : version + 1);
    const arrival = model ? await model.open(bytes, peer) : 'its version or security model is not taken';
    if (typeof arrival === 'string')
      return problems.warn(`refused a message from ${peer.address}: ${arrival}`, arrival);
    if (!arrival) return;
    await options.onNotification(toNotification(arrival, peer));
    if (arrival.acknowledge) peer.reply(arrival.acknowledge());
  };
  const complain = (error: unknown, { address: from }: Peer): void => {
    if (error instanceof DecodeError) problems.warn(`refused a message from ${from}: ${error.message}`, 'malformed');
    else problems.error(`onNotification failed: ${errorStack(error)}`);
  };
  let inProgress = 0;
  const listeners = new SnmpListeners((bytes, peer) => {
    if (inProgress >= MAX_IN_PROGRESS) return problems.warn(`dropped a message: ${MAX_IN_PROGRESS} are being handled`);
    inProgress++;
    handle(bytes, peer)
      .catch((error) => complain(error, peer))
      .finally(() => inProgress--);
  }, log);
  if (tsm) listeners.handshake = (socket, onSecured) => tsm.acceptor.accept(socket, onSecured);
  const close = (): Promise<void> => listeners.close().finally(() => tsm?.acceptor.close());

  try {
    await listeners.apply([address]);
    if (listeners.status()[0]!.state === 'waiting')
      throw new Error(`this host does not have ${formatAddress(address)}`);
  } catch (cause) {
    await close();
    throw new SnmpError('network', errorMessage(cause), { cause });
  }
  return { close };
}

/** Text is the reason for a refusal. */
function openCommunity(bytes: Uint8Array, communities: readonly string[]): Arrival | string {
  const message = decodeCommunityMessage(bytes, true);
  const community = communities.find((known) => Buffer.from(known).equals(message.community));
  if (community === undefined) return 'its community is not known';
  const { pdu } = message;
  if (pdu.type === PduType.TrapV1) {
    const sender = { enterprise: formatOid(pdu.enterprise), agentAddress: pdu.agentAddress.join('.') };
    return { varbinds: fromV1Trap(pdu), origin: { version: '1', community, ...sender } };
  }
  const arrival: Arrival = { varbinds: pdu.varbinds, origin: { version: '2c', community } };
  if (pdu.type === PduType.Trap) return arrival;
  if (pdu.type !== PduType.Inform) return 'it is not a notification';
  const response: Pdu = { ...pdu, type: PduType.Response, errorStatus: 0, errorIndex: 0 };
  return { ...arrival, acknowledge: () => encodeCommunityMessage({ ...message, pdu: response }) };
}

function toNotification(
  { varbinds: [uptime, trap, ...rest], origin, acknowledge }: Arrival,
  peer: Peer,
): RawNotification {
  if (!uptime || !oidsEqual(uptime.name, SYS_UP_TIME)) {
    throw new DecodeError('its first varbind is not sysUpTime.0');
  }
  if (trap?.value.type !== Type.ObjectIdentifier || !oidsEqual(trap.name, SNMP_TRAP_OID)) {
    throw new DecodeError('its second varbind is not snmpTrapOID.0');
  }
  return {
    oid: trap.value.data,
    uptime: typeof uptime.value.data === 'number' ? uptime.value.data : 0,
    varbinds: rest,
    kind: acknowledge ? 'inform' : 'trap',
    from: peer.address,
    ...origin,
  };
}
