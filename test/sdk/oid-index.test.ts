import { expect, it } from 'vitest';
import { RowIndexCodec } from '../../src/shared/objects/row-index.js';

it.each([[[0]], [[1, 1]], [[2, 1, 40]], [[3, 9, 9, 9]]])('takes the key %j, whose OID BER could not carry', (key) => {
  const codec = new RowIndexCodec([{ name: 'subtree', type: 'ObjectIdentifier' }]);
  expect(codec.encode(codec.decode(key)!)).toEqual(key);
});
