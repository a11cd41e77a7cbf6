import { BerReader } from '../ber/reader.js';
import { elementSize, integerSize, oidSize, unsigned64Size } from '../ber/size.js';
import type { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import type { Oid } from '../oid.js';
import { Type, type TypeTag, type Value, type Varbind } from '../value.js';
import { readOddValue } from './odd-value.js';

/** A varbind that is at hand in its wire form, and its own value. Writing it is a copy. */
export class EncodedVarbind {
  declare readonly bytes: Uint8Array;
  declare readonly start: number;
  declare readonly end: number;
  declare readonly type: TypeTag;
  declare readonly value: { readonly type: TypeTag; readonly data: Value['data'] };

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.type = (
      bytes[start + 1]! < 0x80 && bytes[start + 3]! < 0x80
        ? bytes[start + 4 + bytes[start + 3]!]
        : this.atValue().peekTag()
    ) as TypeTag;
    this.value = this;
  }

  get name(): Oid {
    return this.atName().oid();
  }

  get data(): Value['data'] {
    return readValue(this.atValue()).data;
  }

  private atName(): BerReader {
    const reader = new BerReader(this.bytes);
    reader.offset = this.start;
    reader.enter();
    return reader;
  }

  private atValue(): BerReader {
    const reader = this.atName();
    reader.octets(Type.ObjectIdentifier);
    return reader;
  }
}

/** With `lenient`, a value that breaks the rules costs only itself. */
export function readVarbinds(reader: BerReader, lenient = false): Varbind[] {
  const varbinds: Varbind[] = [];
  const list = reader.enter();
  while (!reader.atEnd) {
    const entry = reader.enter();
    varbinds.push({ name: reader.oid(), value: lenient ? readAnyValue(reader) : readValue(reader) });
    reader.leave(entry);
  }
  reader.leave(list);
  return varbinds;
}

function readAnyValue(reader: BerReader): Value {
  const start = reader.offset;
  try {
    const value = readValue(reader);
    if (reader.atEnd) return value;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  reader.offset = start;
  return readOddValue(reader);
}

export function readValue(reader: BerReader): Value {
  const type = reader.peekTag();
  switch (type) {
    case Type.Integer:
      return { type, data: reader.integer() };
    case Type.Counter32:
    case Type.Gauge32:
    case Type.TimeTicks:
      return { type, data: reader.unsigned(type) };
    case Type.OctetString:
    case Type.IpAddress:
    case Type.Opaque:
      return { type, data: reader.octets(type) };
    case Type.ObjectIdentifier:
      return { type, data: reader.oid() };
    case Type.Counter64:
      return { type, data: reader.unsigned64(type) };
    case Type.Null:
    case Type.NoSuchObject:
    case Type.NoSuchInstance:
    case Type.EndOfMibView:
      reader.empty(type);
      return { type, data: null };
    default:
      throw new DecodeError(`0x${type.toString(16)} is not an SNMP type`);
  }
}

export function writeVarbinds(writer: BerWriter, varbinds: readonly Varbind[]): void {
  const list = writer.length;
  for (let i = varbinds.length - 1; i >= 0; i--) {
    const varbind = varbinds[i]!;
    if (!(varbind instanceof EncodedVarbind)) {
      writeVarbind(writer, varbind);
      continue;
    }
    const { bytes, end } = varbind;
    let { start } = varbind;
    for (
      let before;
      i > 0 && (before = varbinds[i - 1]) instanceof EncodedVarbind && before.end === start && before.bytes === bytes;
      i--
    ) {
      start = before.start;
    }
    writer.raw(bytes.subarray(start, end));
  }
  writer.wrap(list);
}

export function writeVarbind(writer: BerWriter, { name, value }: Varbind): void {
  const entry = writer.length;
  writeValue(writer, value);
  writer.oid(name);
  writer.wrap(entry);
}

function writeValue(writer: BerWriter, { type, data }: Value): void {
  if (typeof data === 'number') writer.integer(data, type);
  else if (typeof data === 'bigint') writer.unsigned64(data, type);
  else if (data === null) writer.wrap(writer.length, type);
  else if (type === Type.ObjectIdentifier) writer.oid(data);
  else writer.octets(data, type);
}

export function varbindSize(varbind: Varbind): number {
  if (varbind instanceof EncodedVarbind) return varbind.end - varbind.start;
  return elementSize(oidSize(varbind.name) + valueSize(varbind.value));
}

function valueSize({ type, data }: Value): number {
  if (typeof data === 'number') return integerSize(data);
  if (typeof data === 'bigint') return unsigned64Size(data);
  if (data === null) return 2;
  return type === Type.ObjectIdentifier ? oidSize(data) : elementSize(data.length);
}
