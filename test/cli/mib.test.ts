import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { addMibCommands } from '../../src/cli/mib/index.js';
import { StandardOutput } from '../../src/cli/standard-output.js';
import { examplePath, exampleText } from '../mib/example.js';
import { inModule, object, table } from '../protocol/smi/compile.js';
import { lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

async function mib(...args) {
  const result = { out: '', err: '', code: 0 };
  const spies = [
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((result.out += text))),
    vi.spyOn(StandardOutput.prototype, 'writeAndWait').mockImplementation((bytes) => void (result.out += bytes)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => Boolean((result.err += text))),
  ];
  try {
    const program = new Command().exitOverride();
    addMibCommands(program);
    await program.parseAsync(['mib', ...args], { from: 'user' });
    result.code = process.exitCode ?? 0;
  } catch (error) {
    if (error.name !== 'UserError') throw error;
    result.err += error.message;
    result.code = 1;
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
  return result;
}

const acmeText = exampleText
  .replaceAll('AGENTXD-EXAMPLE', 'ACME')
  .replaceAll('queue', 'acme')
  .replace(/Playpen \d+/, 'Playpen 2');

beforeEach(() => void vi.stubEnv('MIBDIRS', '').stubEnv('MIBS', undefined));
afterEach(() => void vi.unstubAllEnvs());

describe('mib translate', () => {
  it.each([
    [['ifDescr.1', '.1.3.6.1.2.1.1.5.0'], '.1.3.6.1.2.1.2.2.1.2.1\nSNMPv2-MIB::sysName.0\n'],
    [['-On', '-IR', 'IF-MIB::ifDescr'], '.1.3.6.1.2.1.2.2.1.2\n'],
    [['-Of', 'sysName.0'], '.iso.org.dod.internet.mgmt.mib-2.system.sysName.0\n'],
    [['-Os', '-Ob', 'nsExtendCommand."a"'], 'nsExtendCommand.1.97\n'],
    [['-m', '', '.1.3.6'], 'iso.3.6\n'],
  ])('%j', async (args, out) => {
    expect(await mib('translate', ...args)).toEqual({ out, err: '', code: 0 });
  });

  it('takes MIBDIRS and MIBS, and loads a module that a name asks for', async () => {
    vi.stubEnv('MIBDIRS', scratchFolder({ 'acme.mib': acmeText }));
    expect((await mib('translate', 'acmeCount')).err).toContain('no loaded module defines acmeCount');
    expect((await mib('translate', 'ACME-MIB::acmeCount')).out).toBe('.1.3.6.1.4.1.8072.9999.9999.2.1.1\n');
    vi.stubEnv('MIBS', '+ACME-MIB');
    expect((await mib('translate', '-OS', 'acmeCount', 'ifNumber')).out).toBe(
      'ACME-MIB::acmeCount\nIF-MIB::ifNumber\n',
    );
  });

  it('describes a node without passing on control characters', async () => {
    const folder = scratchFolder({ 'acme.mib': acmeText.replace('Workers take', '\x1b[2JWorkers take') });
    const { out } = await mib('translate', '-M', folder, '-Td', 'ACME-MIB::acmePriority');
    expect(out).toMatch(/SYNTAX +INTEGER {low\(1\), normal\(2\), high\(3\)}[^]*DEFVAL +{ normal }/);
    expect(out).toContain('"\\x1b[2JWorkers');
  });

  it('refuses what it does not know', async () => {
    expect(await mib('translate', '-Tq', 'ifDescr')).toMatchObject({
      code: 1,
      err: '-Tq is not known; -T takes p, z, d',
    });
    expect(await mib('translate')).toMatchObject({ code: 1, err: expect.stringContaining('give a name') });
  });

  describe.skipIf(lacksSnmpTools() || lacksSharedMibs())('against snmptranslate', () => {
    const reference = (...args) => execFileSync('snmptranslate', args, { encoding: 'utf8', stdio: 'pipe' });

    it('lists the same names', async () => {
      const args = ['-M', sharedMibs, '-m', 'ALL', '-Tz'];
      const { out, err } = await mib('translate', ...args);
      expect([out.trim().split('\n').length, err]).toEqual([2783, '']);
      expect(out.split('\n').sort()).toEqual(
        reference(...args)
          .split('\n')
          .sort(),
      );
    });

    it('keeps what it keeps of an untidy module', async () => {
      const body = `a OBJECT IDENTIFIER ::= { top 5 } a1 OBJECT IDENTIFIER ::= { a 1 }
        ${object('ports', 'Integer32 (1..maxPorts)', 'top 7', 'DESCRIPTION ""')}
        ${table('t', 8, 'DESCRIPTION "" INDEX { IMPLIED x, y }')}
        ${object('x', 'OCTET STRING', 'tEntry 1', 'DESCRIPTION ""')} ${object('y', 'Integer32', 'tEntry 2', 'DESCRIPTION ""')}`;
      const args = ['-M', sharedMibs, '-m', join(scratchFolder({ t: inModule(body) }), 't'), '-Tz'];
      const { out, err } = await mib('translate', ...args);
      expect([out.split('\n').sort(), err]).toEqual([
        reference(...args)
          .split('\n')
          .sort(),
        '',
      ]);
      expect(out).toMatch(/"ports"[^]*"y"/);
    });

    it('draws the same tree', async () => {
      const args = ['-M', sharedMibs, '-m', 'IP-MIB:HOST-RESOURCES-MIB:DISMAN-EVENT-MIB:RMON-MIB', '-Tp'];
      expect((await mib('translate', ...args)).out).toBe(reference(...args));
    });
  });
});

describe('mib check', () => {
  it('passes the example with nothing installed', async () => {
    const out = 'AGENTXD-EXAMPLE-MIB: 2 scalars, 1 table, 1 notification\n0 errors, 0 warnings\n';
    expect(await mib('check', examplePath)).toEqual({ out, err: '', code: 0 });
  });

  it('gives file, line and column, and fails for errors alone', async () => {
    const folder = scratchFolder({
      'untidy.txt': acmeText.replace('high(3)', 'high(3),'),
      'bad.txt': acmeText.replace('FROM NET-SNMP-MIB', 'FROM ACME-SMI'),
    });
    expect(await mib('check', join(folder, 'untidy.txt'))).toMatchObject({
      code: 0,
      err: expect.stringMatching(/untidy\.txt:\d+:53: warning: stray comma\n$/),
    });
    expect(await mib('check', join(folder, 'bad.txt'))).toMatchObject({
      code: 1,
      err: `${folder}/bad.txt:14:14: error: cannot find the module ACME-SMI; add its folder with -M\n`,
    });
  });

  it('checks each file, even two versions of one module', async () => {
    const folder = scratchFolder({
      'old.txt': acmeText,
      'new.txt': acmeText.replace('{ acmeObjects 1 }', '{ gone 1 }'),
    });
    const { code, err } = await mib('check', join(folder, 'old.txt'), join(folder, 'new.txt'));
    expect([code, err]).toEqual([1, expect.stringMatching(/new\.txt:\d+:\d+: error: gone is neither/)]);
  });

  it('finds imports beside the file', async () => {
    const user =
      'U DEFINITIONS ::= BEGIN IMPORTS acmeObjects FROM ACME-MIB; u OBJECT IDENTIFIER ::= { acmeObjects 9 } END';
    expect((await mib('check', join(scratchFolder({ u: user, acme: acmeText }), 'u'))).code).toBe(0);
  });
});

describe('mib gen', () => {
  const read = (...path) => readFileSync(join(...path), 'utf8');

  it("refreshes the definitions, and leaves the author's files alone", async () => {
    const folder = scratchFolder({ 'acme.txt': acmeText });
    const [file, out] = [join(folder, 'acme.txt'), join(folder, 'plugin')];
    expect((await mib('gen', file, '-o', out)).code).toBe(0);
    expect(readdirSync(out)).toEqual(expect.arrayContaining(['acme-mib.ts', 'index.test.ts', 'index.ts']));

    writeFileSync(join(out, 'index.ts'), 'mine');
    rmSync(join(out, 'index.test.ts'));
    writeFileSync(file, acmeText.replace('1..64', '1..65'));
    expect((await mib('gen', file, '-o', out)).out).toBe(`wrote  ${out}/acme-mib.ts\nkept   ${out}/index.ts\n`);
    expect(read(out, 'acme-mib.ts')).toContain('ranges: [[1, 65]]');
    expect([read(out, 'index.ts'), existsSync(join(out, 'index.test.ts'))]).toEqual(['mine', false]);
  });

  it('does not overwrite a file of the same name that it did not write', async () => {
    const out = scratchFolder({ 'if-mib.ts': 'mine' });
    expect(await mib('gen', 'IF-MIB', '-o', out)).toMatchObject({
      code: 1,
      err: expect.stringContaining('in the way'),
    });
    expect([readdirSync(out), read(out, 'if-mib.ts')]).toEqual([['if-mib.ts'], 'mine']);
  });

  it.each(['ifXTable', 'IF-MIB::ifXEntry', 'ifName', '.1.3.6.1.2.1.31.1.1'])(
    'serves one table for %s',
    async (node) => {
      const out = scratchFolder();
      await mib('gen', node, '-o', out);
      expect(read(out, 'index.ts')).toContain("import { ifXTable } from './if-mib.js';");
      expect(read(out, 'if-mib.ts')).toContain('export const ifTable');
    },
  );

  it('leaves out an old table that has no INDEX, and says so', async () => {
    const old = acmeText.replace('INDEX       { acmeName }', '').replaceAll('current', 'mandatory');
    const folder = scratchFolder({ old });
    const { code, err } = await mib('gen', join(folder, 'old'), '-o', folder);
    expect([code, err]).toEqual([0, expect.stringContaining('acmeTable is incomplete, and is left out')]);
    expect(read(folder, 'index.ts')).toContain('import { acmeCount, acmeWorkers }');
  });

  it.each([
    ['a stray definition', (text) => text.replace(/^END/m, 'x OBJECT IDENTIFIER ::= { gone 1 } END'), []],
    ['a slip in the identity', (text) => text.replace('ORGANIZATION', 'ORGANISATION'), []],
    ['a scalar', (text) => text.replace(/(acmeCount OBJECT-TYPE\s+SYNTAX +)/, '$1No'), ['acmeCount']],
    ['a column', (text) => text.replace(/(acmePriority OBJECT-TYPE\s+SYNTAX +)/, '$1No'), ['acmePriority']],
    [
      "a notification's object",
      (text) => text.replace(/(acmeLimit OBJECT-TYPE\s+)SYNTAX/, '$1SINTAX'),
      ['acmeLimit', 'acmeFull'],
    ],
  ])('loses only what depends on an error in %s', async (_, damage, lost) => {
    const folder = scratchFolder({ 'acme.txt': damage(acmeText) });
    const { code, err } = await mib('gen', join(folder, 'acme.txt'), '-o', folder);
    expect([code, err]).toEqual([0, expect.stringMatching(/acme\.txt:\d+:\d+: error/)]);
    const names = ['acmeCount', 'acmeWorkers', 'acmeTable', 'acmeDepth', 'acmeLimit', 'acmePriority', 'acmeFull'];
    expect(names.filter((name) => !new RegExp(`${name}( =|:)`).test(read(folder, 'acme-mib.ts')))).toEqual(lost);
  });

  it('hands the tree to a template, and prints its text', async () => {
    const template = `import type { MibTemplate } from 'agentxd';
      export default ((tree) => JSON.stringify(tree)) satisfies MibTemplate;`;
    const tree = JSON.parse(
      (await mib('gen', examplePath, '--template', join(scratchFolder({ 't.ts': template }), 't.ts'))).out,
    );
    expect(tree).toMatchObject({
      modules: ['AGENTXD-EXAMPLE-MIB'],
      scalars: [{ name: 'queueCount', type: 'Gauge32', access: 'read-only' }, { ranges: [[1, 64]] }],
      tables: [{ entry: { name: 'queueEntry', description: 'One queue.' }, index: [{ name: 'queueName' }] }],
      notifications: [{ name: 'queueFull', objects: [{ name: 'queueDepth' }, { name: 'queueLimit' }] }],
    });
    expect(tree.tables[0].columns[0]).toMatchObject({
      id: 1,
      access: 'not-accessible',
      conventions: ['SnmpAdminString'],
    });
    expect(tree.tables[0].columns.find(({ name }) => name === 'queuePriority').default).toBe('normal');
  });

  it.each([
    ["({ 'a/b.c': tree.tables[0].oid })", 'wrote', ['a']],
    ["({ a: '', '../b': '' })", 'which is not inside', []],
    ['({ a: 1 })', 'has to return a string, or an object', []],
    ["'text'", 'leave out -o', []],
  ])('writes the files of a template that returns %s', async (result, message, files) => {
    const [folder, output] = [scratchFolder({ 't.mjs': `export default async (tree) => ${result};` }), scratchFolder()];
    const { out, err } = await mib('gen', 'ifXTable', '--template', join(folder, 't.mjs'), '-o', output);
    expect([out + err, readdirSync(output)]).toEqual([expect.stringContaining(message), files]);
    if (files.length > 0) expect(read(output, 'a/b.c')).toBe('.1.3.6.1.2.1.31.1.1');
  });

  it('finds a node in any module of the folders', async () => {
    const folder = scratchFolder({ 'acme.txt': acmeText });
    await mib('gen', 'acmeTable', '-M', folder, '-o', join(folder, 'out'));
    expect(read(folder, 'out/index.ts')).toContain('acmeTable');
  });

  it.each([
    ['bad.txt', 'error: nowhere is neither defined nor imported'],
    ['gone.txt', 'is not a file'],
    ['NO-SUCH-MIB', 'cannot find the module NO-SUCH-MIB'],
    ['nothing', 'no loaded module defines nothing'],
  ])('writes nothing for %s', async (target, message) => {
    const folder = scratchFolder({ 'bad.txt': acmeText.replace('{ netSnmpPlaypen', '{ nowhere') });
    const result = await mib('gen', target.endsWith('.txt') ? join(folder, target) : target, '-o', join(folder, 'out'));
    expect(result).toMatchObject({ code: 1, err: expect.stringContaining(message) });
    expect(existsSync(join(folder, 'out'))).toBe(false);
  });
});
