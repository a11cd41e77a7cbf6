import { formatOid } from '../../../protocol/oid.js';
import { Type, type TypeTag, type Varbind } from '../../../protocol/value.js';
import type { Given, Received, TypeName } from './definitions.js';
import { fromWire } from './from-wire.js';
import { SetError } from './set-error.js';

type BaseType = Exclude<TypeName, 'Bits' | 'DateAndTime' | 'InetAddress' | 'RowStatus' | 'TestAndIncr' | 'TruthValue'>;

export type TypedValue = { [T in BaseType]: { readonly type: T; readonly value: Given<{ type: T }> } }[BaseType];

/** One value of a Set. Only the wire type is known, so text arrives as an OctetString and Unsigned32 as a Gauge32. */
export type SubtreeChange = {
  [T in BaseType]: { readonly oid: string; readonly type: T; readonly value: Received<{ type: T }> };
}[Exclude<BaseType, 'DisplayString' | 'Unsigned32' | 'Float'>];

const TYPE_NAMES: Partial<Record<TypeTag, SubtreeChange['type']>> = {
  [Type.Integer]: 'Integer32',
  [Type.OctetString]: 'OctetString',
  [Type.ObjectIdentifier]: 'ObjectIdentifier',
  [Type.IpAddress]: 'IpAddress',
  [Type.Counter32]: 'Counter32',
  [Type.Gauge32]: 'Gauge32',
  [Type.TimeTicks]: 'TimeTicks',
  [Type.Opaque]: 'Opaque',
  [Type.Counter64]: 'Counter64',
};

/** A varbind as plain data, going by its wire type alone. */
export function toPlainVarbind({ name, value }: Varbind): SubtreeChange {
  const type = TYPE_NAMES[value.type];
  if (!type) throw new SetError('wrongType');
  return { oid: formatOid(name), type, value: fromWire({ type }, value) } as SubtreeChange;
}
