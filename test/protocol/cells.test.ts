import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BerWriter } from '../../protocol/ber/writer.js';
import { Cells, CellWriter, stemOf } from '../../protocol/snmp/cells.js';
import { varbindSize, writeVarbinds } from '../../protocol/snmp/varbind.js';
import { Type } from '../../protocol/value.js';
import { anyOid, anyValue } from '../support/arbitraries.js';

const nearBounds = fc.tuple(fc.nat(63), fc.integer({ min: -1, max: 1 })).map(([bit, off]) => ({
  type: Type.Counter64,
  data: 2n ** BigInt(bit) + BigInt(off),
}));
const anyCells = fc.array(fc.tuple(anyOid, fc.nat(), fc.oneof(anyValue, nearBounds)), { maxLength: 40 });

function encoded(varbinds) {
  const writer = new BerWriter();
  writeVarbinds(writer, varbinds);
  return writer.finish().toString('hex');
}

test('cells are the bytes, names, values and sizes of the same varbinds encoded one by one', () => {
  const property = fc.property(anyCells, fc.nat(), (given, skipped) => {
    const writer = new CellWriter();
    for (const [name, cut, value] of given) {
      const stemLength = 2 + (cut % (name.length - 1));
      writer.add(stemOf(name.slice(0, stemLength)), name.slice(stemLength), value);
    }
    const cells = new Cells(writer.finish());
    const plain = given.map(([name, , value]) => ({ name, value }));
    const lazy = plain.map((_, i) => cells.at(i));
    expect(cells.count).toBe(plain.length);
    expect(lazy.map(({ name, value: { type, data } }) => ({ name, value: { type, data } }))).toEqual(plain);
    expect(lazy.map(varbindSize)).toEqual(plain.map(varbindSize));
    const isKept = (_, i) => i !== skipped % (plain.length + 1);
    expect(encoded(lazy.filter(isKept))).toBe(encoded(plain.filter(isKept)));
  });
  fc.assert(property, { seed: 14, numRuns: 300 });
});
