import type { Oid } from '../oid.js';
import { Type } from '../value.js';
import { leadingArcs } from './size.js';
import { SEQUENCE } from './tags.js';

/** Writes BER from the last byte to the first, so that each length is known when its header is due. */
export class BerWriter {
  private bytes = Buffer.allocUnsafeSlow(2048);
  private start = this.bytes.length;

  /** The bytes written so far. Take it before an element's content, and hand it to `wrap` afterwards. */
  get length(): number {
    return this.bytes.length - this.start;
  }

  /** Empties the writer for another message. */
  reset(): this {
    this.start = this.bytes.length;
    return this;
  }

  /** A copy of what has been written. */
  finish(): Buffer {
    const copy = Buffer.allocUnsafe(this.length);
    this.bytes.copy(copy, 0, this.start);
    return copy;
  }

  /** Puts a header before everything written since `mark`. */
  wrap(mark: number, tag: number = SEQUENCE): void {
    const length = this.length - mark;
    this.reserve(6);
    if (length < 0x80) {
      this.bytes[--this.start] = length;
    } else {
      let count = 0;
      for (let rest = length; rest > 0; rest >>>= 8, count++) this.bytes[--this.start] = rest;
      this.bytes[--this.start] = 0x80 | count;
    }
    this.bytes[--this.start] = tag;
  }

  /** Serves the signed and the unsigned 32-bit types. */
  integer(value: number, tag: number = Type.Integer): void {
    const mark = this.length;
    this.reserve(5);
    let rest = value;
    for (; rest > 127 || rest < -128; rest = Math.floor(rest / 256)) this.bytes[--this.start] = rest;
    this.bytes[--this.start] = rest;
    this.wrap(mark, tag);
  }

  unsigned64(value: bigint, tag: number): void {
    const mark = this.length;
    this.reserve(9);
    let rest = value;
    for (; rest > 127n; rest >>= 8n) this.bytes[--this.start] = Number(rest & 0xffn);
    this.bytes[--this.start] = Number(rest);
    this.wrap(mark, tag);
  }

  octets(content: Uint8Array, tag: number = Type.OctetString): void {
    const mark = this.length;
    this.raw(content);
    this.wrap(mark, tag);
  }

  /** Whole elements that are encoded already. */
  raw(content: Uint8Array): void {
    this.reserve(content.length);
    this.bytes.set(content, (this.start -= content.length));
  }

  oid(oid: Oid): void {
    const mark = this.length;
    this.reserve(5 * oid.length + 5);
    for (let i = oid.length - 1; i >= 2; i--) this.arc(oid[i]!);
    this.arc(leadingArcs(oid));
    this.wrap(mark, Type.ObjectIdentifier);
  }

  private arc(arc: number): void {
    this.bytes[--this.start] = arc & 0x7f;
    if (arc < 0x80) return;
    for (let rest = Math.floor(arc / 128); rest > 0; rest >>>= 7) this.bytes[--this.start] = rest | 0x80;
  }

  private reserve(count: number): void {
    if (count <= this.start) return;
    const { length } = this;
    const larger = Buffer.allocUnsafeSlow(2 * (length + count));
    this.bytes.copy(larger, larger.length - length, this.start);
    this.bytes = larger;
    this.start = larger.length - length;
  }
}
