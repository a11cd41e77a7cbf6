import type { BerReader } from '../ber/reader.js';
import type { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import type { Oid } from '../oid.js';
import { Type, type Varbind } from '../value.js';
import { interpret } from './odd-value.js';
import { readVarbinds, writeVarbinds } from './varbind.js';

export const PduType = {
  Get: 0xa0,
  GetNext: 0xa1,
  Response: 0xa2,
  Set: 0xa3,
  TrapV1: 0xa4,
  GetBulk: 0xa5,
  Inform: 0xa6,
  Trap: 0xa7,
  Report: 0xa8,
} as const;

/** RFC 3416 §3. GetBulk keeps non-repeaters in `errorStatus` and max-repetitions in `errorIndex`. */
export interface Pdu {
  readonly type: Exclude<(typeof PduType)[keyof typeof PduType], typeof PduType.TrapV1>;
  readonly requestId: number;
  readonly errorStatus: number;
  readonly errorIndex: number;
  readonly varbinds: readonly Varbind[];
}

/** RFC 1157 §4.1.6 */
export interface TrapV1Pdu {
  readonly type: typeof PduType.TrapV1;
  readonly enterprise: Oid;
  readonly agentAddress: Uint8Array;
  readonly genericTrap: number;
  readonly specificTrap: number;
  readonly timeStamp: number;
  readonly varbinds: readonly Varbind[];
}

/** The most that a PDU adds to its varbinds: two headers and three integers. */
export const MAX_PDU_OVERHEAD = 4 + 6 + 3 + 5 + 4;

export function readPdu(reader: BerReader, lenient = false): Pdu | TrapV1Pdu {
  const type = reader.peekTag();
  if (type < PduType.Get || type > PduType.Report) throw new DecodeError(`0x${type.toString(16)} is not a PDU type`);
  const outer = reader.enter(type);
  const pdu: Pdu | TrapV1Pdu =
    type === PduType.TrapV1
      ? {
          type,
          enterprise: reader.oid(),
          agentAddress: reader.octets(Type.IpAddress),
          genericTrap: reader.integer(),
          specificTrap: reader.integer(),
          timeStamp: lenient ? readAnyTimeStamp(reader) : reader.unsigned(Type.TimeTicks),
          varbinds: readVarbinds(reader, lenient),
        }
      : {
          type: type as Pdu['type'],
          requestId: reader.integer(),
          errorStatus: reader.integer(),
          errorIndex: reader.integer(),
          varbinds: readVarbinds(reader, lenient),
        };
  reader.leave(outer);
  return pdu;
}

function readAnyTimeStamp(reader: BerReader): number {
  return Number(interpret(Type.TimeTicks, reader.octets(reader.peekTag()))?.data ?? 0);
}

export function writePdu(writer: BerWriter, pdu: Pdu | TrapV1Pdu): void {
  const mark = writer.length;
  writeVarbinds(writer, pdu.varbinds);
  if (pdu.type === PduType.TrapV1) {
    writer.integer(pdu.timeStamp, Type.TimeTicks);
    writer.integer(pdu.specificTrap);
    writer.integer(pdu.genericTrap);
    writer.octets(pdu.agentAddress, Type.IpAddress);
    writer.oid(pdu.enterprise);
  } else {
    writer.integer(pdu.errorIndex);
    writer.integer(pdu.errorStatus);
    writer.integer(pdu.requestId);
  }
  writer.wrap(mark, pdu.type);
}
