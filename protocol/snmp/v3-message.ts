import { BerReader } from '../ber/reader.js';
import { SEQUENCE } from '../ber/tags.js';
import type { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import { Version } from './message.js';
import { type Pdu, PduType, readPdu, writePdu } from './pdu.js';

/** RFC 3411 §5 */
export const SecurityLevel = { noAuthNoPriv: 1, authNoPriv: 2, authPriv: 3 } as const;
export type SecurityLevel = (typeof SecurityLevel)[keyof typeof SecurityLevel];

/** RFC 3412 §6.4 */
const Flag = { auth: 1, priv: 2, reportable: 4 } as const;

const MIN_MAX_SIZE = 484;

export const TSM_SECURITY_MODEL = 4;

/** RFC 5343 §3.1: stands for whichever engine receives it. */
export const ANY_LOCAL_ENGINE = Uint8Array.of(0x80, 0, 0, 0, 6);

/** RFC 3412 §6 */
export interface V3Header {
  readonly messageId: number;
  /** The largest message that the sender takes. */
  readonly maxSize: number;
  readonly flags: number;
  readonly securityModel: number;
}

/** A message whose security has not been looked at. Its parts share memory with `bytes`. */
export interface V3Message extends V3Header {
  readonly bytes: Uint8Array;
  readonly securityParameters: Uint8Array;
  /** An encoded scoped PDU, or its ciphertext. */
  readonly data: Uint8Array;
  readonly encrypted: boolean;
}

export interface ScopedPdu {
  readonly contextEngineId: Uint8Array;
  readonly contextName: Uint8Array;
  readonly pdu: Pdu;
}

/** The PDUs that get an answer (RFC 3411 §2.8). Their receiver is the authoritative engine. */
export function isConfirmed({ type }: Pdu): boolean {
  return type !== PduType.Response && type !== PduType.Trap && type !== PduType.Report;
}

/** Undefined for privacy without authentication, which is invalid (RFC 3412 §7.2 step 5). */
export function securityLevelOf({ flags }: V3Header): SecurityLevel | undefined {
  if (flags & Flag.auth) return flags & Flag.priv ? SecurityLevel.authPriv : SecurityLevel.authNoPriv;
  return flags & Flag.priv ? undefined : SecurityLevel.noAuthNoPriv;
}

export function isReportable({ flags }: V3Header): boolean {
  return (flags & Flag.reportable) !== 0;
}

export function messageFlags(level: SecurityLevel, reportable: boolean): number {
  const auth = level >= SecurityLevel.authNoPriv ? Flag.auth : 0;
  return auth | (level === SecurityLevel.authPriv ? Flag.priv : 0) | (reportable ? Flag.reportable : 0);
}

export function readAtLeast(reader: BerReader, min: number, field: string): number {
  const value = reader.integer();
  if (value < min) throw new DecodeError(`${field} is below ${min}`);
  return value;
}

export function decodeV3Message(bytes: Uint8Array): V3Message {
  const reader = new BerReader(bytes);
  const outer = reader.enter();
  if (reader.integer() !== Version.v3) throw new DecodeError('the version is not 3');
  const header = reader.enter();
  const messageId = readAtLeast(reader, 0, 'msgID');
  const maxSize = readAtLeast(reader, MIN_MAX_SIZE, 'msgMaxSize');
  const flags = reader.octets();
  if (flags.length !== 1) throw new DecodeError('msgFlags is not one octet');
  const securityModel = readAtLeast(reader, 1, 'msgSecurityModel');
  reader.leave(header);
  const securityParameters = reader.octets();
  const encrypted = reader.peekTag() !== SEQUENCE;
  const data = encrypted ? reader.octets() : wholeSequence(reader);
  reader.leave(outer);
  return { bytes, messageId, maxSize, flags: flags[0]!, securityModel, securityParameters, data, encrypted };
}

function wholeSequence(reader: BerReader): Uint8Array {
  const start = reader.offset;
  reader.octets(SEQUENCE);
  return reader.bytes.subarray(start, reader.offset);
}

/** Ignores what follows the scoped PDU, which is a cipher's padding. */
export function decodeScopedPdu(bytes: Uint8Array, lenient = false): ScopedPdu {
  const reader = new BerReader(bytes);
  const outer = reader.enter();
  const contextEngineId = reader.octets();
  const contextName = reader.octets();
  const pdu = readPdu(reader, lenient);
  if (pdu.type === PduType.TrapV1) throw new DecodeError('SNMPv3 cannot carry an SNMPv1 trap');
  reader.leave(outer);
  return { contextEngineId, contextName, pdu };
}

export function writeScopedPdu(writer: BerWriter, { contextEngineId, contextName, pdu }: ScopedPdu): void {
  const mark = writer.length;
  writePdu(writer, pdu);
  writer.octets(contextName);
  writer.octets(contextEngineId);
  writer.wrap(mark);
}

const flagOctet = new Uint8Array(1);

/** Completes a message whose data and security parameters are all that `writer` holds. */
export function writeV3Header(writer: BerWriter, header: V3Header): void {
  const mark = writer.length;
  writer.integer(header.securityModel);
  flagOctet[0] = header.flags;
  writer.octets(flagOctet);
  writer.integer(header.maxSize);
  writer.integer(header.messageId);
  writer.wrap(mark);
  writer.integer(Version.v3);
  writer.wrap(0);
}
