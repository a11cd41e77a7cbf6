import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkModule } from '../../protocol/smi/check.js';
import { writeModule } from '../../protocol/smi/write-module.js';
import { moduleFor } from '../../src/mib/export-module.js';
import { loadMib } from '../../src/mib/load.js';
import { notificationDefinition, scalarDefinition, tableDefinition } from '../../src/mib/sdk-definitions.js';
import { compile } from '../protocol/smi/compile.js';
import { lacksSmilint, smilint } from '../protocol/smi/smilint.js';
import { agentxdPath } from '../support/daemon.js';
import { run } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const TOP = '.1.3.6.1.4.1.8072.9999.9999.7';
const { mib: standard } = loadMib();

function exported(definitions) {
  const warnings = [];
  const settings = {
    module: 'ACME-MIB',
    date: new Date('2024-01-01'),
    mib: standard,
    warn: (text) => warnings.push(text),
  };
  return {
    text: writeModule(moduleFor({ scalars: [], tables: [], notifications: [], ...definitions }, settings)),
    warnings,
  };
}

function generated(text) {
  const { mib, messages } = compile(text, checkModule);
  expect(messages).toEqual([]);
  const all = (kind) => mib.modules.get('ACME-MIB').nodes.filter((node) => node.kind === kind);
  return {
    scalars: all('scalar').map(scalarDefinition),
    tables: all('table').map(tableDefinition),
    notifications: all('notification').map(notificationDefinition),
  };
}

const lint = (text) => smilint(3, join(scratchFolder({ 'ACME-MIB': text }), 'ACME-MIB'));

const interval = (min, max) =>
  fc.tuple(fc.integer({ min, max }), fc.integer({ min, max })).map((ends) => [ends.sort((a, b) => a - b)]);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const typed = (type, more = {}) => fc.record({ type: fc.constant(type), ...more });
const labels = (min) =>
  fc
    .uniqueArray(fc.integer({ min, max: 40 }), { minLength: 1, maxLength: 9 })
    .map((values) => Object.fromEntries(values.map((value, at) => [`label${at}`, value])));
const indexSyntax = fc.oneof(
  typed('Integer32', { ranges: interval(0, 1000) }),
  typed('Integer32', { enums: labels(1) }),
  typed('Unsigned32', { ranges: maybe(interval(0, 1000)) }),
  typed('DisplayString', { sizes: interval(1, 32) }),
  typed('OctetString', { sizes: interval(1, 8), hint: maybe(fc.constant('1x:')) }),
  typed('IpAddress'),
);
const withDefault = fc.oneof(
  typed('Integer32', { default: fc.integer(), hint: maybe(fc.constant('d-2')) }),
  typed('Integer32', { enums: labels(-5), default: fc.constant('label0') }),
  typed('Bits', { enums: fc.constant({ a: 0, b: 1 }), default: fc.subarray(['a', 'b']) }),
  typed('DisplayString', { default: fc.string({ unit: fc.constantFrom(...'a "é\n-') }) }),
  typed('OctetString', { default: fc.array(fc.nat(255), { maxLength: 4 }) }),
  typed('TruthValue', { default: fc.boolean() }),
  typed('IpAddress', { default: fc.ipV4() }),
  typed('ObjectIdentifier', { default: fc.constantFrom('.0.0', '.1.3.6.1.6.1.1', `${TOP}.9.1`) }),
);
const syntax = fc.oneof(
  indexSyntax,
  typed('Gauge32', { ranges: maybe(interval(0, 2 ** 31 - 1)), hint: maybe(fc.constant('d-1')) }),
  typed('DisplayString', { sizes: maybe(interval(0, 1000)) }),
  typed('InetAddress', { sizes: interval(0, 255) }),
  ...'Counter32 Counter64 TimeTicks OctetString ObjectIdentifier DateAndTime TruthValue Float Opaque'
    .split(' ')
    .map((type) => typed(type)),
);
const list = (arbitrary, minLength) => fc.array(arbitrary, { minLength, maxLength: 3 });
const accessOf = (isWritable, { type }) => (isWritable && !type.startsWith('Counter') ? 'read-write' : undefined);

const definitions = fc
  .tuple(
    list(fc.tuple(syntax, fc.boolean()), 1),
    list(
      fc.tuple(list(indexSyntax, 1), list(fc.tuple(fc.oneof(syntax, withDefault), fc.boolean()), 1), fc.boolean()),
      0,
    ),
  )
  .map(([scalars, tables]) => ({
    scalars: scalars.map(([each, writes], at) => ({
      name: `s${at}`,
      oid: `${TOP}.1.${at + 1}`,
      ...each,
      access: accessOf(writes, each) ?? 'read-only',
    })),
    tables: tables.map(([index, columns, implies], t) => ({
      name: `t${t}Table`,
      oid: `${TOP}.2.${t + 1}`,
      index: index.map((part, at) => ({
        name: `t${t}Key${at}`,
        oid: `${TOP}.2.${t + 1}.1.${at + 1}`,
        ...part,
        implied: (implies && at === index.length - 1 && part.sizes?.[0][0] < part.sizes?.[0][1]) || undefined,
      })),
      columns: Object.fromEntries(
        columns.map(([each, writes], at) => [
          `t${t}Column${at}`,
          { id: at + 5, ...each, access: accessOf(writes, each) },
        ]),
      ),
    })),
    notifications: [{ name: 'alarm', oid: `${TOP}.0.1`, objects: { s0: { oid: `${TOP}.1.1`, ...scalars[0][0] } } }],
  }));

describe('an exported MIB', () => {
  it('gives the same definitions back', () => {
    fc.assert(
      fc.property(definitions, (given) => {
        const { text, warnings } = exported(given);
        expect([generated(text), warnings]).toEqual([given, []]);
      }),
      { numRuns: 60 },
    );
  });

  it.skipIf(lacksSmilint())('passes smilint', () => {
    fc.assert(
      fc.property(definitions, (given) => void expect(lint(exported(given).text)).toEqual([])),
      { numRuns: 40 },
    );
  });

  it.skipIf(lacksSmilint())('mends what SMI does not allow, and says so', () => {
    const ifIndex = { name: 'port', oid: '.1.3.6.1.2.1.2.2.1.1', type: 'Integer32' };
    const { text, warnings } = exported({
      scalars: [{ oid: `${TOP}.1`, type: 'Integer32', enums: { UP: 1, in_use: 2 } }],
      tables: [
        {
          name: 'disks',
          oid: `${TOP}.2`,
          index: [{ name: 'name', type: 'DisplayString' }],
          columns: { io_errors: { id: 1, type: 'Counter32', default: 0 } },
        },
        {
          name: 'fans',
          oid: `${TOP}.3`,
          index: [ifIndex, { name: 'id', type: 'Integer32' }],
          columns: {
            io_errors: { id: 2, type: 'Gauge32', access: 'read-write' },
            status: { id: 3, type: 'RowStatus', access: 'read-create' },
          },
        },
      ],
      notifications: [{ oid: `${TOP}.0.1`, objects: { reason: { oid: `${TOP}.4`, type: 'DisplayString' } } }],
    });
    expect(lint(text)).toEqual([]);
    expect(generated(text)).toMatchObject({
      scalars: [
        { name: 'acmeScalar1', enums: { up: 1, inUse: 2 } },
        { name: 'reason', access: 'accessible-for-notify' },
      ],
      tables: [
        { index: [{ name: 'name', oid: `${TOP}.2.1.2` }], columns: { ioErrors: { id: 1 } } },
        {
          index: [{ name: 'ifIndex' }, { name: 'id', oid: `${TOP}.3.1.1` }],
          columns: { fansIoErrors: { access: 'read-create' } },
        },
      ],
    });
    expect(warnings).toHaveLength(6);
  });
});

describe('the built mib export', () => {
  const plugin = `import { defineSubagent } from 'agentxd';
    export const hot = { oid: '${TOP}.0.1', objects: { heat: { oid: '${TOP}.1', type: 'Gauge32' } } } as const;
    export default defineSubagent({ name: 'acme', setup(agent, { arc }) {
      console.log('starting');
      setInterval(() => {}, 1000);
      agent.scalar({ name: 'heat', oid: '${TOP}.1', type: 'Gauge32' }, { get: () => 1, set() {} });
      agent.context('other').liveTable({ oid: '${TOP}.' + arc, index: [{ name: 'id', type: 'Unsigned32' }], columns: { rpm: { id: 2, type: 'Gauge32' } } });
      agent.subtree('${TOP}.8', { get() {}, next() {} });
    } });`;

  it('describes what setup declares and the file exports, ends, and replaces no file', async () => {
    const folder = scratchFolder({ 'p.ts': plugin, mine: 'mine' });
    const exportMib = (...args) =>
      run(process.execPath, [agentxdPath, 'mib', 'export', join(folder, 'p.ts'), 'arc=5', ...args]);
    const { code, stdout, stderr } = await exportMib();
    expect([code, stderr]).toEqual([0, `starting\nwarning: the subtree ${TOP}.8 has no definition, and is left out\n`]);
    expect(generated(stdout)).toMatchObject({
      scalars: [{ name: 'heat', access: 'read-write' }],
      tables: [{ oid: `${TOP}.5`, columns: { rpm: { id: 2 } } }],
      notifications: [{ name: 'hot', objects: { heat: {} } }],
    });
    expect(await exportMib('-o', join(folder, 'mine'))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('exists'),
    });
    expect(readFileSync(join(folder, 'mine'), 'utf8')).toBe('mine');
  });
});
