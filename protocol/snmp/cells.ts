import { BerReader } from '../ber/reader.js';
import { SEQUENCE } from '../ber/tags.js';
import { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import type { Oid } from '../oid.js';
import { Type, type Value, type Varbind } from '../value.js';
import { EncodedVarbind, readValue, writeVarbind } from './varbind.js';

/** Up to this, a length takes one octet. */
const SHORT = 0x7f;
/** A sign octet and 53 bits. */
const MAX_NUMBER_OCTETS = 8;
const MAX_EXACT = BigInt(Number.MAX_SAFE_INTEGER);

const anyVarbind = new BerWriter();

/** The leading arcs that many names share, encoded once. */
export interface Stem {
  readonly oid: Oid;
  readonly octets: Uint8Array;
}

export function stemOf(oid: Oid): Stem {
  anyVarbind.reset().oid(oid);
  return { oid, octets: new BerReader(anyVarbind.finish()).octets(Type.ObjectIdentifier) };
}

/** Writes varbinds back to back. A poll passes through it while its code is cold, so the usual cell makes no calls. */
export class CellWriter {
  count = 0;
  length = 0;
  private bytes = Buffer.allocUnsafeSlow(8192);

  reset(): this {
    this.count = this.length = 0;
    return this;
  }

  /** A copy of what has been written. */
  finish(): Buffer {
    return Buffer.copyBytesFrom(this.bytes, 0, this.length);
  }

  add(stem: Stem, key: Oid, value: Value): void {
    const { type, data } = value;
    const content = typeof data === 'bigint' && data <= MAX_EXACT ? Number(data) : data;
    const isNumber = typeof content === 'number';
    const most = isNumber ? MAX_NUMBER_OCTETS : content instanceof Uint8Array ? content.length : SHORT;
    if (4 + stem.octets.length + 5 * key.length + most > SHORT)
      return this.addVarbind({ name: [...stem.oid, ...key], value });
    this.count++;
    if (this.length + 2 + SHORT > this.bytes.length) this.grow(0);
    const { bytes, length: start } = this;
    bytes.set(stem.octets, start + 4);
    let at = start + 4 + stem.octets.length;
    for (let i = 0; i < key.length; i++) {
      const arc = key[i]!;
      if (arc > SHORT)
        for (let shift = 28; shift > 0; shift -= 7) if (arc >>> shift) bytes[at++] = (arc >>> shift) | 0x80;
      bytes[at++] = arc & 0x7f;
    }
    bytes[start] = SEQUENCE;
    bytes[start + 2] = Type.ObjectIdentifier;
    bytes[start + 3] = at - start - 4;
    let size = most;
    if (isNumber) {
      size = 1;
      for (let bound = 0x80; content >= bound || content < -bound; bound *= 256) size++;
      for (let i = size + 1, rest = content; i > 1; i--, rest = (rest - (rest & 0xff)) / 256)
        bytes[at + i] = rest & 0xff;
    } else {
      bytes.set(content as Uint8Array, at + 2);
    }
    bytes[at] = type;
    bytes[at + 1] = size;
    this.length = at + 2 + size;
    bytes[start + 1] = this.length - start - 2;
  }

  addVarbind(varbind: Varbind): void {
    this.count++;
    writeVarbind(anyVarbind.reset(), varbind);
    if (this.length + anyVarbind.length > this.bytes.length) this.grow(anyVarbind.length);
    this.length += anyVarbind.finish().copy(this.bytes, this.length);
  }

  private grow(extra: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * this.bytes.length + extra);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}

/** Varbinds that lie back to back in their wire form, and are decoded only as far as they are looked at. */
export class Cells {
  readonly count: number;
  /** Where each starts, and where the last ends. */
  private readonly offsets = [0];

  /** Throws a DecodeError if the lengths do not add up. Nothing else is checked. */
  constructor(readonly bytes: Uint8Array) {
    let at = 0;
    while (at < bytes.length)
      this.offsets.push((at = bytes[at + 1]! <= SHORT ? at + 2 + bytes[at + 1]! : endOf(bytes, at)));
    if (at > bytes.length) throw new DecodeError('a varbind is longer than what holds it');
    this.count = this.offsets.length - 1;
  }

  at(index: number): Varbind {
    return new EncodedVarbind(this.bytes, this.offsets[index]!, this.offsets[index + 1]!) as Varbind;
  }

  /** Both ends are included, here and in `sizeOf`. */
  slice(first: number, last: number): Varbind[] {
    const { bytes, offsets } = this;
    const cells: Varbind[] = [];
    for (let i = first; i <= last; i++)
      cells[i - first] = new EncodedVarbind(bytes, offsets[i]!, offsets[i + 1]!) as Varbind;
    return cells;
  }

  sizeOf(first: number, last: number): number {
    return this.offsets[last + 1]! - this.offsets[first]!;
  }

  /** Throws a DecodeError unless it is a whole, valid varbind. */
  decode(index: number): Varbind {
    const reader = new BerReader(this.bytes);
    reader.offset = this.offsets[index]!;
    const outer = reader.enter();
    const varbind = { name: reader.oid(), value: readValue(reader) };
    reader.leave(outer);
    return varbind;
  }
}

function endOf(bytes: Uint8Array, start: number): number {
  const reader = new BerReader(bytes);
  reader.offset = start;
  reader.octets(SEQUENCE);
  return reader.offset;
}
