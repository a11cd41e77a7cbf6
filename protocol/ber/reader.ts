import { DecodeError } from '../decode-error.js';
import { MAX_ARC, MAX_ARCS, type Oid } from '../oid.js';
import { Type } from '../value.js';
import { SEQUENCE } from './tags.js';

/** Reads the definite-length BER of RFC 3417 §8. Octet strings share memory with the input. */
export class BerReader {
  offset = 0;
  /** Where the innermost entered element ends. */
  private limit: number;

  constructor(readonly bytes: Uint8Array) {
    this.limit = bytes.length;
  }

  get atEnd(): boolean {
    return this.offset >= this.limit;
  }

  peekTag(): number {
    if (this.atEnd) throw new DecodeError('an element is missing');
    return this.bytes[this.offset]!;
  }

  /** Steps into a constructed element. Hand the result to `leave`. */
  enter(tag: number = SEQUENCE): number {
    const length = this.header(tag);
    const outerLimit = this.limit;
    this.limit = this.offset + length;
    return outerLimit;
  }

  leave(outerLimit: number): void {
    if (this.offset !== this.limit) throw new DecodeError('an element has bytes left over');
    this.limit = outerLimit;
  }

  integer(): number {
    const end = this.numberEnd(Type.Integer);
    let value = (this.bytes[this.offset++]! << 24) >> 24;
    while (this.offset < end) value = value * 256 + this.bytes[this.offset++]!;
    if (value !== (value | 0)) throw new DecodeError('an integer needs more than 32 bits');
    return value;
  }

  /** Ignores the sign, because some devices leave out the leading zero octet. */
  unsigned(tag: number): number {
    const end = this.numberEnd(tag);
    let value = 0;
    while (this.offset < end) value = value * 256 + this.bytes[this.offset++]!;
    if (value > 0xffff_ffff) throw new DecodeError('an unsigned number needs more than 32 bits');
    return value;
  }

  unsigned64(tag: number): bigint {
    const end = this.numberEnd(tag);
    let value = 0n;
    while (this.offset < end) value = (value << 8n) | BigInt(this.bytes[this.offset++]!);
    if (value >> 64n) throw new DecodeError('a counter needs more than 64 bits');
    return value;
  }

  octets(tag: number = Type.OctetString): Uint8Array {
    const length = this.header(tag);
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  /** What is left of the innermost entered element. */
  rest(): Uint8Array {
    return this.bytes.subarray(this.offset, (this.offset = this.limit));
  }

  empty(tag: number): void {
    if (this.header(tag) !== 0) throw new DecodeError('a null value has content');
  }

  oid(): Oid {
    const length = this.header(Type.ObjectIdentifier);
    // Some agents write zeroDotZero with no content.
    if (length === 0) return [0, 0];
    const end = this.offset + length;
    const head = this.arc(end, MAX_ARC + 80);
    const arcs = head < 80 ? [(head / 40) | 0, head % 40] : [2, head - 80];
    while (this.offset < end) {
      if (arcs.push(this.arc(end, MAX_ARC)) > MAX_ARCS) throw new DecodeError(`an OID has over ${MAX_ARCS} arcs`);
    }
    return arcs;
  }

  private arc(end: number, max: number): number {
    let arc = 0;
    while (this.offset < end) {
      const byte = this.bytes[this.offset++]!;
      arc = arc * 128 + (byte & 0x7f);
      if (arc > max) throw new DecodeError('an OID arc needs more than 32 bits');
      if (byte < 0x80) return arc;
    }
    throw new DecodeError('an OID ends inside an arc');
  }

  private numberEnd(tag: number): number {
    const length = this.header(tag);
    if (length === 0 || length > 9) throw new DecodeError(`a number is ${length} octets long`);
    return this.offset + length;
  }

  private header(tag: number): number {
    const found = this.peekTag();
    if (found !== tag) throw new DecodeError(`expected tag 0x${tag.toString(16)}, found 0x${found.toString(16)}`);
    let length = this.bytes[this.offset + 1] ?? 0;
    this.offset += 2;
    if (length === 0x80) throw new DecodeError('SNMP forbids indefinite lengths');
    if (length > 0x80) {
      const end = this.offset + length - 0x80;
      for (length = 0; this.offset < end;) length = length * 256 + (this.bytes[this.offset++] ?? 0);
    }
    if (this.offset + length > this.limit) throw new DecodeError('an element is longer than what holds it');
    return length;
  }
}
