import { MAX_ARC, MAX_ARCS, type Oid, parseOid } from '../../../protocol/oid.js';
import { Type, type Value } from '../../../protocol/value.js';
import { errorMessage } from '../../util/errors.js';
import type { IndexDefinition } from './definitions.js';
import { fromWire } from './from-wire.js';
import { isSetError } from './set-error.js';
import { WIRE_TYPES } from './syntax.js';
import { toWire } from './to-wire.js';

/** A row or index whose shape only its definition knows. */
export type Fields = Readonly<Record<string, unknown>>;

/** How a part of an index lies in an OID (RFC 2578 §7.7). */
interface Layout {
  /** The number of arcs, or how to tell it. */
  readonly length: number | 'prefixed' | 'rest';
  readonly maxArc: number;
}

function layoutOf(part: IndexDefinition): Layout {
  const type = WIRE_TYPES[part.type];
  const variable = part.implied ? 'rest' : 'prefixed';
  if (type === Type.ObjectIdentifier) return { length: variable, maxArc: MAX_ARC };
  if (type === Type.IpAddress) return { length: 4, maxArc: 255 };
  if (type !== Type.OctetString && type !== Type.Opaque)
    return { length: 1, maxArc: type === Type.Integer ? 2 ** 31 - 1 : MAX_ARC };
  const [only, ...others] = part.sizes ?? [];
  const isFixed = only && others.length === 0 && only[0] === only[1] && part.type !== 'InetAddress';
  return { length: isFixed ? only[0] : variable, maxArc: 255 };
}

/** Turns the index values of a row into the arcs that end its names, and back. */
export class RowIndexCodec {
  private readonly layouts: readonly Layout[];

  constructor(private readonly parts: readonly IndexDefinition[]) {
    this.layouts = parts.map(layoutOf);
  }

  /** Throws a RangeError that names the part that does not fit. */
  encode(row: Fields): Oid {
    const key: number[] = [];
    this.parts.forEach((part, i) => {
      try {
        appendArcs(key, toIndexValue(part, row[part.name]), this.layouts[i]!);
      } catch (error) {
        throw new RangeError(
          `index ${part.name}: ${row[part.name] === undefined ? 'it is missing' : errorMessage(error)}`,
        );
      }
    });
    // A copy has no room to spare, which in a large table is most of a key.
    return key.slice();
  }

  /** Undefined when no row could have this key. */
  decode(key: Oid, read = fromWire): Fields | undefined {
    const pieces: Oid[] = [];
    let at = 0;
    for (const { length, maxArc } of this.layouts) {
      const count = length === 'prefixed' ? key[at++] : length === 'rest' ? key.length - at : length;
      if (count === undefined || at + count > key.length) return undefined;
      const arcs = key.slice(at, (at += count));
      if (arcs.some((arc) => arc > maxArc)) return undefined;
      pieces.push(arcs);
    }
    try {
      return at === key.length ? this.toFields(pieces, read) : undefined;
    } catch (error) {
      if (isSetError(error)) return undefined;
      throw error;
    }
  }

  /**
   * An index that no row after `key` sorts before, for a cursor to start from. Managers may send any arcs, so it is
   * not checked against ranges and sizes. Undefined means the first row.
   */
  lowerBound(key: Oid): Fields | undefined {
    if (key.length === 0) return undefined;
    let at = 0;
    let hasOverflowed = false;
    const take = (maxArc: number): number => {
      const arc = key[at++] ?? 0;
      hasOverflowed ||= arc > maxArc;
      return hasOverflowed ? maxArc : arc;
    };
    const pieces = this.layouts.map(({ length, maxArc }) => {
      const count = length === 'prefixed' ? take(MAX_ARCS) : length === 'rest' ? Math.max(key.length - at, 0) : length;
      return Array.from({ length: count }, () => take(maxArc));
    });
    try {
      return this.toFields(pieces, ({ type, enums }, ...rest) => fromWire({ type, enums }, ...rest));
    } catch (error) {
      // No label or text has these arcs, so start from the nearest shorter key that can be expressed.
      if (isSetError(error)) return this.lowerBound(key.slice(0, -1));
      throw error;
    }
  }

  private toFields(pieces: readonly Oid[], read: typeof fromWire): Fields {
    const fields: Record<string, unknown> = {};
    let previous: unknown;
    this.parts.forEach((part, i) => {
      fields[part.name] = previous = read(part, valueOf(part, pieces[i]!), previous);
    });
    return fields;
  }
}

/** An OID in an index never passes through BER, so it may be as short as .1 and start with any numbers. */
function toIndexValue(part: IndexDefinition, plain: unknown): Value {
  if (part.type !== 'ObjectIdentifier' || typeof plain !== 'string') return toWire(part, plain);
  return { type: Type.ObjectIdentifier, data: plain === '.' ? [] : parseOid(plain) };
}

function appendArcs(key: number[], { data }: Value, { length }: Layout): void {
  if (typeof data === 'object') {
    if (data!.length > MAX_ARCS) throw new RangeError(`${data!.length} octets are too many for an OID`);
    if (length === 'prefixed') key.push(data!.length);
    key.push(...data!);
  } else {
    if (data < 0 || data > MAX_ARC) throw new RangeError(`${data} cannot be part of an OID`);
    key.push(Number(data));
  }
}

function valueOf(part: IndexDefinition, arcs: Oid): Value {
  const type = WIRE_TYPES[part.type];
  if (type === Type.ObjectIdentifier) return { type, data: arcs };
  if (type === Type.OctetString || type === Type.IpAddress || type === Type.Opaque)
    return { type, data: Uint8Array.from(arcs) };
  return type === Type.Counter64 ? { type, data: BigInt(arcs[0]!) } : ({ type, data: arcs[0] } as Value);
}
