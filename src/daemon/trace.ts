import { DecodeError } from '../../protocol/decode-error.js';
import { formatOid } from '../../protocol/oid.js';
import { errorStatusName } from '../../protocol/snmp/error-status.js';
import { decodeCommunityMessage, peekVersion, Version } from '../../protocol/snmp/message.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message } from '../../protocol/snmp/v3-message.js';
import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import type { MessageHandler, Peer } from '../transport/peer.js';

const MAX_NAMES = 20;

/** What -a and -d ask for. */
export type Trace = 'senders' | 'messages';

export function traced(handle: MessageHandler, settings: { readonly trace?: Trace }, log: Logger): MessageHandler {
  const senders = new RepeatFilter(log);
  return (message, peer) => {
    const { trace } = settings;
    if (trace === 'senders') senders.info(`request from ${peer.address}`);
    handle(message, trace === 'messages' ? logExchange(message, peer, log) : peer);
  };
}

function logExchange(message: Uint8Array, peer: Peer, log: Logger): Peer {
  const where = `${peer.transport} ${peer.address} port ${peer.port}`;
  log.info(`received ${message.length} bytes from ${where}: ${describe(message)}`);
  const reply = (bytes: Uint8Array): void => {
    log.info(`sending ${bytes.length} bytes to ${where}: ${describe(bytes)}`);
    peer.reply(bytes);
  };
  const { transport, address, port, maxMessageSize, secure } = peer;
  return { transport, address, port, maxMessageSize, secure, reply };
}

/** A hex dump would put communities, and the keys and passwords that Sets carry, in the log. */
function describe(bytes: Uint8Array): string {
  try {
    const version = peekVersion(bytes);
    if (version !== Version.v3)
      return `${version === Version.v1 ? 'v1' : 'v2c'} ${describePdu(decodeCommunityMessage(bytes).pdu)}`;
    const { encrypted, messageId, data } = decodeV3Message(bytes);
    return `v3 message ${messageId}, ${encrypted ? 'encrypted' : describePdu(decodeScopedPdu(data).pdu)}`;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return `malformed (${error.message})`;
  }
}

function describePdu(pdu: Pdu | TrapV1Pdu): string {
  const words = [Object.entries(PduType).find(([, type]) => type === pdu.type)![0]];
  if (pdu.type !== PduType.TrapV1) words.push(`id ${pdu.requestId}`);
  if (pdu.type === PduType.Response && pdu.errorStatus !== 0)
    words.push(`${errorStatusName(pdu.errorStatus) ?? pdu.errorStatus} at ${pdu.errorIndex}`);
  words.push(...pdu.varbinds.slice(0, MAX_NAMES).map(({ name }) => formatOid(name)));
  if (pdu.varbinds.length > MAX_NAMES) words.push(`and ${pdu.varbinds.length - MAX_NAMES} more`);
  return words.join(' ');
}
