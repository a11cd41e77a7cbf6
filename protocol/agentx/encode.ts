import { AFTER_ALL, type Oid } from '../oid.js';
import { Type, type Varbind } from '../value.js';
import {
  AGENTX_VERSION,
  type AgentxPdu,
  AgentxType,
  type Envelope,
  Flag,
  HEADER_SIZE,
  type SearchRange,
} from './pdu.js';

const INTERNET: Oid = [1, 3, 6, 1];

/** RFC 2741 §5 */
class PduWriter {
  private bytes = Buffer.allocUnsafeSlow(4096);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private littleEndian = false;

  begin(bigEndian: boolean): void {
    this.length = 0;
    this.littleEndian = !bigEndian;
  }

  finish(): Buffer {
    this.view.setUint32(HEADER_SIZE - 4, this.length - HEADER_SIZE, this.littleEndian);
    const copy = Buffer.allocUnsafe(this.length);
    this.bytes.copy(copy, 0, 0, this.length);
    return copy;
  }

  /** Three bytes and a reserved one. */
  flagsWord(first: number, second = 0, third = 0): void {
    const at = this.take(4);
    this.view.setUint32(at, (first << 24) | (second << 16) | (third << 8));
  }

  u16Pair(first: number, second: number): void {
    const at = this.take(4);
    this.view.setUint16(at, first, this.littleEndian);
    this.view.setUint16(at + 2, second, this.littleEndian);
  }

  u32(value: number): void {
    const at = this.take(4);
    this.view.setUint32(at, value, this.littleEndian);
  }

  octets(content: Uint8Array): void {
    this.u32(content.length);
    const at = this.take(Math.ceil(content.length / 4) * 4);
    if (content.length === 0) return;
    this.view.setUint32(this.length - 4, 0);
    this.bytes.set(content, at);
  }

  oid(oid: Oid, include = false): void {
    const skipped = hasShortForm(oid) ? INTERNET.length + 1 : 0;
    this.flagsWord(oid.length - skipped, skipped ? oid[INTERNET.length] : 0, include ? 1 : 0);
    let at = this.take(4 * (oid.length - skipped));
    for (let i = skipped; i < oid.length; i++, at += 4) this.view.setUint32(at, oid[i]!, this.littleEndian);
  }

  ranges(ranges: readonly SearchRange[]): void {
    for (const { start, include, end } of ranges) {
      this.oid(start, include);
      this.oid(end === AFTER_ALL ? [] : end);
    }
  }

  varbinds(varbinds: readonly Varbind[]): void {
    for (const { name, value } of varbinds) {
      const { type, data } = value;
      this.u16Pair(type, 0);
      this.oid(name);
      if (typeof data === 'number') this.u32(data);
      else if (typeof data === 'bigint') this.u64(data);
      else if (type === Type.ObjectIdentifier) this.oid(data);
      else if (data !== null) this.octets(data);
    }
  }

  private u64(value: bigint): void {
    const at = this.take(8);
    this.view.setBigUint64(at, value, this.littleEndian);
  }

  private take(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * this.length);
      this.bytes.copy(larger, 0, 0, at);
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    return at;
  }
}

/** Some subagents read n_subid = 0 as the null OID whatever the prefix, so an arc must remain. */
function hasShortForm(oid: Oid): boolean {
  return oid.length > 5 && oid[0] === 1 && oid[1] === 3 && oid[2] === 6 && oid[3] === 1 && oid[4]! > 0 && oid[4]! < 256;
}

const writer = new PduWriter();

export function encodeAgentx(envelope: Envelope, pdu: AgentxPdu): Buffer {
  const context = 'context' in pdu ? pdu.context : '';
  const flags = (envelope.bigEndian ? Flag.bigEndian : 0) | (context ? Flag.context : 0) | typeFlags(pdu);
  writer.begin(envelope.bigEndian);
  writer.flagsWord(AGENTX_VERSION, pdu.type, flags);
  writer.u32(envelope.sessionId);
  writer.u32(envelope.transactionId);
  writer.u32(envelope.packetId);
  writer.u32(0);
  if (context) writer.octets(Buffer.from(context));
  writeFields(pdu);
  return writer.finish();
}

function typeFlags(pdu: AgentxPdu): number {
  if (pdu.type === AgentxType.Register && pdu.instance) return Flag.instance;
  if (pdu.type === AgentxType.IndexAllocate) return { new: Flag.newIndex, any: Flag.anyIndex, given: 0 }[pdu.choice];
  return ('leaseFlags' in pdu && pdu.leaseFlags) || 0;
}

/** RFC 2741 §6.2 */
function writeFields(pdu: AgentxPdu): void {
  switch (pdu.type) {
    case AgentxType.Open:
      writer.flagsWord(pdu.timeoutSeconds);
      writer.oid(pdu.id);
      return writer.octets(pdu.description);
    case AgentxType.Close:
      return writer.flagsWord(pdu.reason);
    case AgentxType.Register:
    case AgentxType.Unregister:
      writer.flagsWord(pdu.type === AgentxType.Register ? pdu.timeoutSeconds : 0, pdu.priority, pdu.rangeSubid);
      writer.oid(pdu.subtree);
      if (pdu.rangeSubid > 0) writer.u32(pdu.upperBound);
      return;
    case AgentxType.GetBulk:
      writer.u16Pair(pdu.nonRepeaters, pdu.maxRepetitions);
      return writer.ranges(pdu.ranges);
    case AgentxType.Get:
    case AgentxType.GetNext:
      return writer.ranges(pdu.ranges);
    case AgentxType.TestSet:
    case AgentxType.Notify:
    case AgentxType.IndexAllocate:
    case AgentxType.IndexDeallocate:
      return writer.varbinds(pdu.varbinds);
    case AgentxType.AddAgentCaps:
      writer.oid(pdu.id);
      return writer.octets(pdu.description);
    case AgentxType.RemoveAgentCaps:
      return writer.oid(pdu.id);
    case AgentxType.Response:
      writer.u32(pdu.uptime);
      writer.u16Pair(pdu.error, pdu.index);
      return writer.varbinds(pdu.varbinds);
  }
}
