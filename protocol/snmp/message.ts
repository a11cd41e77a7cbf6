import { BerReader } from '../ber/reader.js';
import { elementSize } from '../ber/size.js';
import { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import { isException, Type } from '../value.js';
import { type Pdu, PduType, readPdu, type TrapV1Pdu, writePdu } from './pdu.js';

export const Version = { v1: 0, v2c: 1, v3: 3 } as const;

/** RFC 1157 §4, RFC 1901 §3 */
export interface CommunityMessage {
  readonly version: typeof Version.v1 | typeof Version.v2c;
  readonly community: Uint8Array;
  readonly pdu: Pdu | TrapV1Pdu;
}

/** Reads only as far as it takes to choose a message processing model (RFC 3412 §4.2.1). */
export function peekVersion(bytes: Uint8Array): number {
  const reader = new BerReader(bytes);
  reader.enter();
  return reader.integer();
}

/** Reads only as far as it takes to tell which request a message may answer. Undefined if it is no Response. */
export function peekResponseId(bytes: Uint8Array): number | undefined {
  const reader = new BerReader(bytes);
  reader.enter();
  reader.integer();
  reader.octets();
  if (reader.peekTag() !== PduType.Response) return undefined;
  reader.enter(PduType.Response);
  return reader.integer();
}

/** `lenient` is for a manager: it takes odd values, and what belongs to the other version. */
export function decodeCommunityMessage(bytes: Uint8Array, lenient = false): CommunityMessage {
  const reader = new BerReader(bytes);
  const outer = reader.enter();
  const version = reader.integer();
  if (version !== Version.v1 && version !== Version.v2c) throw new DecodeError(`version ${version} has no community`);
  const community = reader.octets();
  const pdu = readPdu(reader, lenient);
  reader.leave(outer);
  if (!lenient && (version === Version.v1 ? !existsInV1(pdu) : pdu.type === PduType.TrapV1)) {
    throw new DecodeError('the PDU or one of its types does not exist in this version of SNMP');
  }
  return { version, community, pdu };
}

/** RFC 3584 §4.2.2.1 */
function existsInV1({ type, varbinds }: Pdu | TrapV1Pdu): boolean {
  return type <= PduType.TrapV1 && !varbinds.some(({ value }) => value.type === Type.Counter64 || isException(value));
}

const writer = new BerWriter();

export function encodeCommunityMessage({ version, community, pdu }: CommunityMessage): Buffer {
  writePdu(writer.reset(), pdu);
  writer.octets(community);
  writer.integer(version);
  writer.wrap(0);
  return writer.finish();
}

/** The most that a message adds to its PDU. */
export function communityMessageOverhead(community: Uint8Array): number {
  return 4 + 3 + elementSize(community.length);
}
