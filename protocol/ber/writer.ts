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
    const { bytes, start } = this;
    const copy = Buffer.allocUnsafe(bytes.length - start);
    // Buffer's own `copy` makes the same view, behind several layers of checks.
    copy.set(new Uint8Array(bytes.buffer, start));
    return copy;
  }

  /** Puts a header before everything written since `mark`. */
  wrap(mark: number, tag: number = SEQUENCE): void {
    if (this.start < 6) this.reserve(6);
    const { bytes } = this;
    let at = this.start;
    const length = bytes.length - at - mark;
    if (length < 0x80) {
      bytes[--at] = length;
    } else {
      let count = 0;
      for (let rest = length; rest > 0; rest >>>= 8, count++) bytes[--at] = rest;
      bytes[--at] = 0x80 | count;
    }
    bytes[--at] = tag;
    this.start = at;
  }

  /** Serves the signed and the unsigned 32-bit types. */
  integer(value: number, tag: number = Type.Integer): void {
    if (this.start < 10) this.reserve(10);
    const { bytes, start } = this;
    let at = start;
    let rest = value;
    for (; rest > 127 || rest < -128; rest = (rest - (rest & 0xff)) / 256) bytes[--at] = rest;
    bytes[at - 1] = rest;
    bytes[at - 2] = start - at + 1;
    bytes[(this.start = at - 3)] = tag;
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
    const { bytes } = this;
    let at = this.start;
    for (let i = Math.max(oid.length - 1, 1); i >= 1; i--) {
      const arc = i > 1 ? oid[i]! : leadingArcs(oid);
      bytes[--at] = arc & 0x7f;
      if (arc > 0x7f) for (let rest = Math.floor(arc / 128); rest > 0; rest >>>= 7) bytes[--at] = rest | 0x80;
    }
    this.start = at;
    this.wrap(mark, Type.ObjectIdentifier);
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
