import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { testSubagent } from 'agentxd/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatOid } from '../../protocol/oid.js';
import { docComment, identifierFor, literal } from '../../src/mib/code.js';
import { isServable } from '../../src/mib/generate-plugin.js';
import { loadMib } from '../../src/mib/load.js';
import { linkPackages } from '../../src/mib/plugin-package.js';
import { scaffold } from '../../src/mib/scaffold.js';
import { isReadable } from '../../src/mib/sdk-definitions.js';
import { selectModules } from '../../src/mib/select.js';
import { inModule, object, table } from '../protocol/smi/compile.js';
import { lacksSharedMibs, projectRoot, sharedMibs } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { examplePath } from './example.js';

/** Names and text that would break, or become, code. */
const AWKWARD = inModule(
  [
    ...['class', 'agent', 'test', 'a-b', 'aB', '3com', 'constructor'].map((name, at) =>
      object(name, 'Integer32', `top ${at + 10}`),
    ),
    object(
      'noted',
      'INTEGER { 10(1), to-string(2) }',
      'top 2',
      'UNITS "*/ x" DESCRIPTION "*/ throw 1; /* @ts-expect-error"',
    ),
    table('t', 3, 'INDEX { INTEGER, t-key, t-key }'),
    object('t-key', 'OCTET STRING (SIZE (2))', 'tEntry 1', '', 'not-accessible'),
    object('tText', 'DisplayString', 'tEntry 2', 'DEFVAL { "\'+ boom + `${boom}`\\\n\u2028boom" }'),
    'tTrap TRAP-TYPE ENTERPRISE top VARIABLES { tText, class } ::= 1',
  ].join('\n'),
).replace('T-MIB', 'INDEX');

/** A package in which agentxd is installed, with a generated plugin for each module of the files or folders. */
function generateAll(options) {
  const root = scratchFolder({ 'package.json': '{ "type": "module" }' });
  linkPackages(root);
  const { mib } = loadMib(options);
  const modules = [...mib.modules.values()].filter((module) => module.file);
  for (const module of modules) scaffold(mib, selectModules([module]), join(root, module.name));
  return { root, modules };
}

const ownFiles = () => ({ modules: [], files: [examplePath, join(scratchFolder({ awkward: AWKWARD }), 'awkward')] });

describe.for([
  ['our own modules', ownFiles, 2, false],
  ['the standard modules', () => ({ folders: [sharedMibs], modules: ['ALL'] }), 68, lacksSharedMibs()],
])('what is generated from %s', ([, options, count, skip]) => {
  it.skipIf(skip)('type-checks, with the calls that it suggests in comments', () => {
    const { root, modules } = generateAll(options());
    for (const { name } of modules) {
      const path = join(root, name, 'index.ts');
      const [start, suggested] = readFileSync(path, 'utf8')
        .replace('setup(', 'async setup(')
        .split('// When it happens:');
      const taken = start.replace(/^\/\/ /gm, '') + (suggested ?? '').replace(/^ +\/\/ /gm, '');
      writeFileSync(join(root, name, 'suggested.ts'), taken);
    }
    copyFileSync(join(root, modules[0].name, 'tsconfig.json'), join(root, 'tsconfig.json'));
    const { stdout, status } = spawnSync(join(projectRoot, 'node_modules/.bin/tsc'), ['-p', root, '--noUnusedLocals'], {
      encoding: 'utf8',
    });
    expect([stdout, status, modules.length]).toEqual(['', 0, count]);
  });

  it.skipIf(skip)('serves every readable object unedited', async () => {
    const { root, modules } = generateAll(options());
    for (const { name, nodes } of modules.filter((module) => module.nodes.some(isServable))) {
      const agent = await testSubagent((await import(join(root, name, 'index.ts'))).default);
      const served = (await agent.walk()).map(({ oid }) => oid);
      const readable = nodes.filter((node) => node.syntax && isReadable(node.access));
      const unserved = readable.filter((node) => !served.some((oid) => oid.startsWith(`${formatOid(node.oid)}.`)));
      expect.soft([...unserved.map((node) => node.name), ...agent.problems]).toEqual([]);
      await agent.stop();
    }
  });
});

describe('a generated plugin', () => {
  it("starts with each scalar's DEFVAL", async () => {
    const scalars = [
      ['INTEGER { a(1), b(2) }', 'b', 2],
      ['Integer32 (1..9)', '7', 7],
      ['TruthValue', 'true', 1],
      ['OCTET STRING', "'0aff'H", Buffer.of(10, 255)],
      ['BITS { a(0), b(1) }', '{ b }', Buffer.of(0x40)],
    ];
    const text = inModule(
      scalars.map(([type, value], at) => object(`s${at}`, type, `top ${at}`, `DEFVAL { ${value} }`)).join(''),
    );
    const { root } = generateAll({ modules: [], files: [join(scratchFolder({ text }), 'text')] });
    const agent = await testSubagent((await import(join(root, 'T-MIB/index.ts'))).default);
    const values = (await agent.walk()).map(({ value }) => (typeof value === 'number' ? value : Buffer.from(value)));
    expect(values).toEqual(scalars.map(([, , value]) => value));
    await agent.stop();
  });
});

describe('the generated test', () => {
  it('passes where nothing is installed, and fails once an object is gone', () => {
    const cwd = join(scratchFolder({ 'package.json': '{}' }), 'plugin');
    spawnSync(process.execPath, [join(projectRoot, 'dist/src/cli/main.js'), 'mib', 'gen', examplePath, '-o', cwd]);
    const run = () => spawnSync('npm', ['test'], { cwd, encoding: 'utf8' });
    expect(run()).toMatchObject({ status: 0, stdout: expect.stringContaining('pass 4') });
    writeFileSync(
      join(cwd, 'index.ts'),
      readFileSync(join(cwd, 'index.ts'), 'utf8').replace(/agent.scalar\(queueCount.*/, ''),
    );
    expect(run()).toMatchObject({ status: 1, stdout: expect.stringContaining('fail 1') });
  });
});

describe('text from a MIB', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\'"`\\*/@${}\n\r\u2028\u202e\0 a') });

  it('stays text in strings, keys and comments', () => {
    fc.assert(
      fc.property(text, (value) => {
        expect({ ...runInNewContext(`${docComment(value)}(${literal({ [value]: value })})`) }).toEqual({
          [value]: value,
        });
      }),
      { numRuns: 300 },
    );
  });

  it('gives identifiers that are legal and distinct', () => {
    const taken = new Set();
    const names = ['mib-2', 'mib2', 'private', '3com', 'a-b-'];
    expect(names.map((name) => identifierFor(name, taken))).toEqual(['mib2', 'mib2_', 'private_', '_3com', 'aB']);
  });
});
