import type { Value } from '../../../protocol/value.js';
import { ADDRESS_SIZES } from '../../shared/objects/from-wire.js';
import type { Fields } from '../../shared/objects/row-index.js';
import { SetError } from '../../shared/objects/set-error.js';
import type { Column, TableShape } from '../../shared/objects/table-shape.js';
import { isWritable } from './node.js';

const isAddressType = (label: unknown): boolean => label === 'dns' || ADDRESS_SIZES.has(label);

/** RFC 4001 §4.1: a new type must not leave behind an address that is of another. */
export function checkAddressTypes(shape: TableShape, stored: ReadonlyMap<Column, Value>, values: Fields): void {
  for (const [address, { data }] of stored) {
    if (address.type !== 'InetAddress' || !isWritable(address.access) || address.name in values) continue;
    const column = shape.addressTypeOf(address);
    const { length } = data as Uint8Array;
    const [from, to] = [shape.toPlain(stored)[column], values[column]];
    if (length === 0 || to === from || !(isAddressType(to) || to === 'unknown')) continue;
    // An address may have been given ahead of its type.
    const suits = !isAddressType(from) && (to === 'dns' || ADDRESS_SIZES.get(to) === length);
    if (!suits) throw new SetError('inconsistentValue', { column });
  }
}
