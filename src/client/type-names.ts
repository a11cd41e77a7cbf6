import { Type } from '../../protocol/value.js';

/** By tag, as plugins name them. */
export const TYPE_NAMES = new Map(Object.entries(Type).map(([name, tag]) => [tag, name])).set(
  Type.Integer,
  'Integer32',
);
