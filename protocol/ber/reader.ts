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
    if (this.offset >= this.limit) throw new DecodeError('an element is missing');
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
    const { bytes, offset } = this;
    let value = (bytes[offset]! << 24) >> 24;
    for (let at = offset + 1; at < end; at++) value = value * 256 + bytes[at]!;
    if (value !== (value | 0)) throw new DecodeError('an integer needs more than 32 bits');
    this.offset = end;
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
    const { bytes, offset } = this;
    const end = (this.offset = offset + length);
    const arcs = [0];
    let arc = 0;
    for (let at = offset; at < end; at++) {
      const byte = bytes[at]!;
      arc = arc * 128 + (byte & 0x7f);
      // The first number holds two arcs.
      if (arc > 0x7f && arc > (arcs.length === 1 ? MAX_ARC + 80 : MAX_ARC))
        throw new DecodeError('an OID arc needs more than 32 bits');
      if (byte > 0x7f) continue;
      if (arcs.length === 1) arc -= 40 * (arcs[0] = arc < 40 ? 0 : arc < 80 ? 1 : 2);
      if (arcs.push(arc) > MAX_ARCS) throw new DecodeError(`an OID has over ${MAX_ARCS} arcs`);
      arc = 0;
    }
    if (bytes[end - 1]! > 0x7f) throw new DecodeError('an OID ends inside an arc');
    return arcs;
  }

  private numberEnd(tag: number): number {
    const length = this.header(tag);
    if (length === 0 || length > 9) throw new DecodeError(`a number is ${length} octets long`);
    return this.offset + length;
  }

  private header(tag: number): number {
    const { bytes, offset, limit } = this;
    if (offset >= limit || bytes[offset] !== tag)
      throw new DecodeError(`expected tag 0x${tag.toString(16)}, found 0x${this.peekTag().toString(16)}`);
    let length = bytes[offset + 1] ?? 0;
    let at = offset + 2;
    if (length === 0x80) throw new DecodeError('SNMP forbids indefinite lengths');
    if (length > 0x80) {
      const end = at + length - 0x80;
      for (length = 0; at < end;) length = length * 256 + (bytes[at++] ?? 0);
    }
    if (at + length > limit) throw new DecodeError('an element is longer than what holds it');
    this.offset = at;
    return length;
  }
}
