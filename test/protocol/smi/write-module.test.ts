import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { conformanceFor } from '../../../protocol/smi/module-spec.js';
import { isDescriptor, toDescriptor } from '../../../protocol/smi/write-clauses.js';
import { writeModule } from '../../../protocol/smi/write-module.js';
import { scratchFolder } from '../../support/scratch.js';
import { compile } from './compile.js';
import { lacksSmilint, smilint } from './smilint.js';

const TOP = [1, 3, 6, 1, 4, 1, 8072, 9999, 9999, 7];
const object = (name, syntax, more = {}) => ({ name, syntax, access: 'read-only', description: 'Text.', ...more });
const scalar = (name, arc, syntax, more) => ({ kind: 'scalar', oid: [...TOP, 1, arc], ...object(name, syntax, more) });

const pool = (description = 'Text.', more = []) => {
  const nodes = [
    scalar('poolLoad', 1, { type: 'Milli' }, { units: 'percent', reference: 'json: $.load', description }),
    {
      kind: 'table',
      name: 'poolDiskTable',
      oid: [...TOP, 1, 2],
      description: 'Disks.',
      entry: { name: 'poolDiskEntry', description: 'A disk.' },
      index: ['poolDiskName'],
      implied: true,
      columns: [
        object('poolDiskErrors', { type: 'Counter64' }, { id: 2 }),
        object('poolDiskName', { type: 'SnmpAdminString', sizes: [[1, 32]] }, { id: 1, access: 'not-accessible' }),
        object(
          'poolDiskState',
          {
            type: 'INTEGER',
            enums: [
              ['down', 2],
              ['up', 1],
            ],
          },
          { id: 3, default: { number: 2n } },
        ),
      ],
    },
    { kind: 'notification', name: 'poolFull', oid: [...TOP, 0, 1], description: 'Full.', members: ['poolLoad'] },
    ...more,
  ];
  const revisions = [{ date: new Date('2024-05-06T07:08Z'), description: 'First.' }];
  return writeModule({
    name: 'POOL-MIB',
    identity: { name: 'poolMIB', oid: TOP, organization: 'Us', contact: 'Us', description, revisions },
    conventions: [{ name: 'Milli', hint: 'd-3', description: 'Thousandths.', syntax: { type: 'Integer32' } }],
    nodes: [...nodes, ...conformanceFor(nodes, [...TOP, 2], (suffix) => `pool${suffix}`)],
  });
};

describe('a written module', () => {
  it('says what its data said', () => {
    const { mib, messages, oid } = compile(pool());
    expect(messages).toEqual([]);
    expect(mib.find('poolLoad')).toMatchObject({
      units: 'percent',
      reference: 'json: $.load',
      syntax: { hint: 'd-3' },
    });
    expect(mib.find('poolDiskEntry').index).toMatchObject([{ node: { name: 'poolDiskName' }, implied: true }]);
    expect(mib.find('poolDiskState').default).toEqual({ number: 2n });
    expect(oid('poolDiskErrors')).toBe([...TOP, 1, 2, 1, 2].join('.'));
    expect(mib.find('poolObjectGroup').objects.map(({ name }) => name)).toEqual([
      'poolLoad',
      'poolDiskErrors',
      'poolDiskState',
    ]);
  });

  it.skipIf(lacksSmilint())('passes smilint', () => {
    expect(smilint(3, join(scratchFolder({ 'POOL-MIB': pool('A "café" at 5 €.\n\n-- More.') }), 'POOL-MIB'))).toEqual(
      [],
    );
  });

  it('keeps any description as text, and makes a name of any text', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'"＂-\n\0 é€😀aZ9_{}', '::=', 'END') }), (text) => {
        expect(pool(text)).toMatch(/^[\n -~]*$/);
        expect(compile(pool(text)).messages).toEqual([]);
        expect(isDescriptor(toDescriptor(text))).toBe(true);
      }),
      { numRuns: 40 },
    );
  });

  it.each([
    [scalar('a b', 9, { type: 'Gauge32' }), 'cannot be a name'],
    [scalar('poolLoad', 9, { type: 'Gauge32' }), 'poolLoad is defined twice'],
    [scalar('a', 1, { type: 'Gauge32' }), 'a has the same OID as poolLoad'],
    [scalar('a', 9, { type: 'Gauge33' }), 'Gauge33 is neither defined nor imported'],
    [scalar('a', 9, { type: 'Gauge32' }, { reference: '"' }), 'ASCII without double quotes'],
  ])('is refused for what SMI cannot say: %#', (node, message) => {
    expect(() => pool('Text.', [node])).toThrow(message);
  });
});
