import { DecodeError } from '../decode-error.js';
import { AFTER_ALL, MAX_ARCS, type Oid } from '../oid.js';
import { Type, type Value, type Varbind } from '../value.js';
import type { Frame } from './framer.js';
import { type AgentxPdu, AgentxType, Flag, type RegionSpec, type SearchRange } from './pdu.js';

const WITHOUT_CONTEXT: readonly number[] = [AgentxType.Open, AgentxType.Close, AgentxType.Response];

/** Octet strings share memory with the frame. */
export function decodeAgentx(frame: Frame): AgentxPdu {
  const hasStrayFlag = frame.flags & Flag.context && WITHOUT_CONTEXT.includes(frame.type);
  return (hasStrayFlag && readAfterContext(frame)) || readWhole(new PayloadReader(frame), frame);
}

/** RFC 2741 gives these no context. libnetsnmp sends one, and others may only echo the flag. */
function readAfterContext(frame: Frame): AgentxPdu | undefined {
  try {
    const reader = new PayloadReader(frame);
    return reader.context() ? readWhole(reader, frame) : undefined;
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

function readWhole(reader: PayloadReader, frame: Frame): AgentxPdu {
  const pdu = readPdu(reader, frame);
  if (!reader.atEnd) throw new DecodeError('the payload is longer than its fields');
  const leaseFlags = frame.flags & (Flag.lease | Flag.readAhead);
  return leaseFlags ? Object.assign(pdu, { leaseFlags }) : pdu;
}

/** RFC 2741 §6.2 */
function readPdu(reader: PayloadReader, { type, flags }: Frame): AgentxPdu {
  switch (type) {
    case AgentxType.Open:
      return { type, timeoutSeconds: reader.firstOfFour(), id: reader.oid(), description: reader.octets() };
    case AgentxType.Close:
      return { type, reason: reader.firstOfFour() };
    case AgentxType.Register:
    case AgentxType.Unregister:
      return { type, ...readRegion(reader, flags) };
    case AgentxType.Get:
    case AgentxType.GetNext:
      return { type, context: reader.context(), ranges: reader.ranges() };
    case AgentxType.GetBulk:
      return {
        type,
        context: reader.context(),
        nonRepeaters: reader.u16(),
        maxRepetitions: reader.u16(),
        ranges: reader.ranges(),
      };
    case AgentxType.TestSet:
    case AgentxType.Notify:
    case AgentxType.IndexDeallocate:
      return { type, context: reader.context(), varbinds: reader.varbinds() };
    case AgentxType.CommitSet:
    case AgentxType.UndoSet:
    case AgentxType.CleanupSet:
      return { type };
    case AgentxType.Ping:
      return { type, context: reader.context() };
    case AgentxType.IndexAllocate: {
      const choice = flags & Flag.newIndex ? 'new' : flags & Flag.anyIndex ? 'any' : 'given';
      return { type, context: reader.context(), choice, varbinds: reader.varbinds() };
    }
    case AgentxType.AddAgentCaps:
      return { type, context: reader.context(), id: reader.oid(), description: reader.octets() };
    case AgentxType.RemoveAgentCaps:
      return { type, context: reader.context(), id: reader.oid() };
    case AgentxType.Response:
      return { type, uptime: reader.u32(), error: reader.u16(), index: reader.u16(), varbinds: reader.varbinds() };
    default:
      throw new DecodeError(`${type} is not a PDU type`);
  }
}

function readRegion(reader: PayloadReader, flags: number): RegionSpec {
  const context = reader.context();
  const timeoutSeconds = reader.u8();
  const priority = reader.u8();
  const rangeSubid = reader.u8();
  reader.u8();
  const subtree = reader.oid();
  const upperBound = rangeSubid === 0 ? 0 : reader.u32();
  if (rangeSubid > subtree.length) throw new DecodeError('range_subid lies beyond the subtree');
  if (rangeSubid > 0 && upperBound < subtree[rangeSubid - 1]!) throw new DecodeError('the range ends before it starts');
  return {
    context,
    subtree,
    rangeSubid,
    upperBound,
    priority,
    instance: (flags & Flag.instance) !== 0,
    timeoutSeconds,
  };
}

/** RFC 2741 §5 */
class PayloadReader {
  private offset = 0;
  private readonly bytes: Buffer;
  private readonly bigEndian: boolean;

  constructor(private readonly frame: Frame) {
    this.bytes = frame.payload;
    this.bigEndian = frame.bigEndian;
  }

  get atEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  u8(): number {
    return this.bytes[this.take(1)]!;
  }

  /** One byte and three reserved ones. */
  firstOfFour(): number {
    return this.bytes[this.take(4)]!;
  }

  u16(): number {
    const at = this.take(2);
    return this.bigEndian ? this.bytes.readUInt16BE(at) : this.bytes.readUInt16LE(at);
  }

  u32(): number {
    return this.u32At(this.take(4));
  }

  octets(): Buffer {
    const length = this.u32();
    const at = this.take(Math.ceil(length / 4) * 4);
    return this.bytes.subarray(at, at + length);
  }

  context(): string {
    return this.frame.flags & Flag.context ? this.octets().toString() : '';
  }

  oid(): Oid {
    const head = this.take(4);
    const count = this.bytes[head]!;
    const prefix = this.bytes[head + 1]!;
    const arcs = prefix === 0 ? [] : [1, 3, 6, 1, prefix];
    if (arcs.length + count > MAX_ARCS) throw new DecodeError(`an OID has over ${MAX_ARCS} arcs`);
    for (let at = this.take(4 * count); at < this.offset; at += 4) arcs.push(this.u32At(at));
    return arcs;
  }

  ranges(): SearchRange[] {
    const ranges: SearchRange[] = [];
    while (!this.atEnd) {
      const include = Boolean(this.bytes[this.offset + 2]);
      const start = this.oid();
      const end = this.oid();
      ranges.push({ start, include, end: end.length === 0 ? AFTER_ALL : end });
    }
    return ranges;
  }

  varbinds(): Varbind[] {
    const varbinds: Varbind[] = [];
    while (!this.atEnd) {
      const type = this.u16();
      this.take(2);
      varbinds.push({ name: this.oid(), value: this.value(type) });
    }
    return varbinds;
  }

  private value(type: number): Value {
    switch (type) {
      case Type.Integer:
        return { type, data: this.u32() | 0 };
      case Type.Counter32:
      case Type.Gauge32:
      case Type.TimeTicks:
        return { type, data: this.u32() };
      case Type.OctetString:
      case Type.IpAddress:
      case Type.Opaque:
        return { type, data: this.octets() };
      case Type.ObjectIdentifier:
        return { type, data: this.oid() };
      case Type.Counter64: {
        const at = this.take(8);
        return { type, data: this.bigEndian ? this.bytes.readBigUInt64BE(at) : this.bytes.readBigUInt64LE(at) };
      }
      case Type.Null:
      case Type.NoSuchObject:
      case Type.NoSuchInstance:
      case Type.EndOfMibView:
        return { type, data: null };
      default:
        throw new DecodeError(`${type} is not a varbind type`);
    }
  }

  private u32At(at: number): number {
    const { bytes } = this;
    return this.bigEndian
      ? ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0
      : ((bytes[at + 3]! << 24) | (bytes[at + 2]! << 16) | (bytes[at + 1]! << 8) | bytes[at]!) >>> 0;
  }

  private take(count: number): number {
    const at = this.offset;
    if (count > this.bytes.length - at) throw new DecodeError('the payload ends inside a field');
    this.offset += count;
    return at;
  }
}
