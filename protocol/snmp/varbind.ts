import type { BerReader } from '../ber/reader.js';
import { elementSize, integerSize, oidSize, unsigned64Size } from '../ber/size.js';
import type { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import { Type, type Value, type Varbind } from '../value.js';
import { readOddValue } from './odd-value.js';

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

function readValue(reader: BerReader): Value {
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
    const { name, value } = varbinds[i]!;
    const entry = writer.length;
    writeValue(writer, value);
    writer.oid(name);
    writer.wrap(entry);
  }
  writer.wrap(list);
}

function writeValue(writer: BerWriter, { type, data }: Value): void {
  if (typeof data === 'number') writer.integer(data, type);
  else if (typeof data === 'bigint') writer.unsigned64(data, type);
  else if (data === null) writer.wrap(writer.length, type);
  else if (type === Type.ObjectIdentifier) writer.oid(data);
  else writer.octets(data, type);
}

export function varbindSize({ name, value }: Varbind): number {
  return elementSize(oidSize(name) + valueSize(value));
}

function valueSize({ type, data }: Value): number {
  if (typeof data === 'number') return integerSize(data);
  if (typeof data === 'bigint') return unsigned64Size(data);
  if (data === null) return 2;
  return type === Type.ObjectIdentifier ? oidSize(data) : elementSize(data.length);
}
