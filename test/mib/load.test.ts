import { rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generateDefinitions } from '../../src/mib/generate-definitions.js';
import { drawTree, listNames } from '../../src/mib/listing.js';
import { formatDiagnostic, loadMib } from '../../src/mib/load.js';
import { mibFolders, mibModules, STANDARD } from '../../src/mib/search-path.js';
import { writeVendorFolder } from '../bench/vendor-folder.js';
import { inModule, object, table } from '../protocol/smi/compile.js';
import { lacksSharedMibs, sharedMibs } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { exampleText } from './example.js';

const acme = (arc) =>
  `ACME-MIB DEFINITIONS ::= BEGIN IMPORTS enterprises FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212 TRAP-TYPE FROM RFC-1215;
  acme OBJECT IDENTIFIER ::= { enterprises ${arc} } END`;

describe('settings', () => {
  it('replace the list, or add to either end of it', () => {
    expect(mibFolders('/env', '/a:/b')).toEqual(['/a', '/b']);
    expect(mibFolders('/env', '+/a')).toEqual(['/env', '/a']);
    expect(mibFolders('/env', '-~/a')).toEqual([join(homedir(), 'a'), '/env']);
    expect(mibFolders('', undefined)).toEqual([]);
    expect(mibFolders(undefined, '+/a')).toContain('/usr/share/snmp/mibs');
    expect(mibModules('+A', '+B:C')).toEqual([STANDARD, 'A', 'B', 'C']);
  });
});

describe('finding modules', () => {
  it('goes by the name inside a file, and prefers a later folder', () => {
    const root = scratchFolder({
      'a/ACME-MIB.txt': acme(1),
      'b/odd.my': acme(2),
      'b/.hidden': acme(3),
      'b/README': 'Hello',
    });
    const arcIn = (...folders) => {
      const { mib, diagnostics } = loadMib({ folders: folders.map((name) => join(root, name)), modules: ['ALL'] });
      expect(diagnostics).toEqual([]);
      return mib.find('acme').oid.at(-1);
    };
    expect([arcIn('a', 'b', 'absent'), arcIn('b', 'a')]).toEqual([2, 1]);
  });

  it.each([
    ['after a long licence', `${'-- Words.\n'.repeat(3000)}${acme(7)}`],
    ['after a comment that names another', `-- OLD-MIB DEFINITIONS ::= BEGIN\r${acme(7)}`],
    ['after another module', `${acme(1).replace('ACME', 'FIRST')}\n${acme(7)}`],
  ])('finds a module %s', (_, text) => {
    const folders = [scratchFolder({ 'odd.my': text })];
    for (const modules of [['ACME-MIB'], ['ALL']]) {
      expect(loadMib({ folders, modules }).mib.find('ACME-MIB::acme').oid.at(-1)).toBe(7);
    }
  });

  it('refuses a file that is too large', () => {
    const file = join(scratchFolder({ big: Buffer.alloc(2 ** 25 + 1, ' ') }), 'big');
    expect(loadMib({ modules: [], files: [file] }).diagnostics[0].message).toBe(
      'cannot read it: it is larger than 32 MiB',
    );
  });

  it('loads only what is asked for, and what that imports', () => {
    const { mib } = loadMib({ modules: ['IF-MIB'] });
    expect(['ifDescr', 'sysDescr', 'tcpInSegs'].map((name) => mib.find(name)?.module)).toEqual([
      'IF-MIB',
      'SNMPv2-MIB',
      undefined,
    ]);
  });

  it('prefers a file to a built-in module', () => {
    const folder = scratchFolder({ 'x.txt': acme(5).replace('ACME-MIB', 'UDP-MIB') });
    expect(loadMib({ folders: [folder] }).mib.find('UDP-MIB::acme')).toBeDefined();
  });

  it('names what it cannot find or read', () => {
    const folder = scratchFolder();
    const { diagnostics } = loadMib({ modules: ['NO-MIB'], files: [join(folder, 'gone\x1b')] });
    expect(diagnostics.map(formatDiagnostic)).toEqual([
      'error: cannot find the module NO-MIB; add its folder with -M',
      `${folder}/gone\\x1b: error: cannot read it: there is no such file`,
    ]);
  });

  const accented = exampleText.replace('One queue.', 'Café queue.');
  it.each([
    ['a BOM and CRLF', Buffer.from(`\ufeff${accented.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${accented}`, 'utf16le')],
    ['Latin-1', Buffer.from(accented, 'latin1')],
    ['no-break spaces', Buffer.from(accented.replaceAll('    ', '\u00a0'))],
  ])('reads a file with %s', (_, bytes) => {
    const { mib, diagnostics } = loadMib({
      folders: [scratchFolder({ 'q.mib': bytes })],
      modules: ['AGENTXD-EXAMPLE-MIB'],
    });
    expect([mib.find('queueEntry').description, diagnostics]).toEqual(['Café queue.', []]);
  });
});

describe('ALL', () => {
  const module = (name, imports, body) => `${name} DEFINITIONS ::= BEGIN IMPORTS ${imports};\n${body}\nEND`;
  const files = {
    'a.txt': inModule(
      table('t', 1, 'INDEX { k }') + object('k', 'Gauge32', 'tEntry 1') + 'x_y OBJECT IDENTIFIER ::= { gone 1 }',
    ),
    'b.txt': module('ADDS', 'tEntry FROM T-MIB', object('more', 'INTEGER', 'tEntry 2')),
    'c.txt': module(
      'PING',
      'top FROM T-MIB pong FROM PONG',
      'ping OBJECT IDENTIFIER ::= { top 7 } far OBJECT IDENTIFIER ::= { pong 1 }',
    ),
    'd.txt': module('PONG', 'ping FROM PING', 'pong OBJECT IDENTIFIER ::= { ping 1 }'),
    'e.txt': module(
      'TWIN',
      'top FROM T-MIB x FROM NO-MIB',
      'twin OBJECT IDENTIFIER ::= { top 7 } k OBJECT IDENTIFIER ::= { top 9 }',
    ),
  };

  it('gives the same tree and messages whether modules are held or compiled on demand', () => {
    const folder = scratchFolder(files);
    writeVendorFolder(folder, 6);
    const [held, deferred] = [true, false].map((usesAll) => loadMib({ folders: [folder], modules: ['ALL'], usesAll }));
    expect([...deferred.mib.modules.values()].filter(({ outline }) => outline)).toHaveLength(6);
    expect([deferred.diagnostics, held.diagnostics.length]).toEqual([held.diagnostics, 4]);
    expect(deferred.mib.find('k').row.columns.map(({ name }) => name)).toEqual(['k', 'more']);
    expect([...deferred.mib.names()]).toEqual([...held.mib.names()]);
    for (const list of [listNames, drawTree])
      expect(list(deferred.mib.branch([1]))).toEqual(list(held.mib.branch([1])));
  });

  it('survives a file that goes before it is needed', () => {
    const folder = scratchFolder({ 'a.txt': acme(5) });
    const { mib } = loadMib({ folders: [folder], modules: ['ALL'] });
    rmSync(join(folder, 'a.txt'));
    expect([mib.find('acme'), mib.nearest([1, 3, 6, 1, 4, 1, 5]).name]).toEqual([undefined, 'enterprises']);
  });
});

describe('the built-in modules', () => {
  const { mib, diagnostics } = loadMib();

  it('give names, types, units and indexes, but no descriptions', () => {
    expect(diagnostics).toEqual([]);
    expect(mib.find('ifPhysAddress').syntax).toMatchObject({ base: 'OCTET STRING', hint: '1x:' });
    expect(mib.find('ifOperStatus').syntax.enums.get('lowerLayerDown')).toBe(7);
    expect(mib.find('hrMemorySize').units).toBe('KBytes');
    expect(mib.nearest([1, 3, 6, 1, 2, 1, 31, 1, 1, 1, 1, 4]).row.index[0].node.name).toBe('ifIndex');
    expect([...mib.modules.values()].flatMap(({ nodes }) => nodes.filter((node) => node.description))).toEqual([]);
  });

  it('give the same tree from their outlines', () => {
    const [outlined, held] = [false, true].map((usesAll) => loadMib({ usesAll }).mib);
    expect(outlined.modules.get('IF-MIB').outline).toBeDefined();
    expect([...outlined.names()]).toEqual([...held.names()]);
    for (const list of [listNames, drawTree]) expect(list(outlined.branch([1]))).toEqual(list(held.branch([1])));
  });

  it('give a node alone as they give it with its whole module', () => {
    const held = loadMib({ usesAll: true }).mib;
    const sample = [...held.modules.values()].flatMap(({ nodes }) => nodes).filter((_, at) => at % 23 === 0);
    expect(new Set(sample.map(({ kind }) => kind)).size).toBe(6);
    for (const node of sample) expect(loadMib().mib.find(`${node.module}::${node.name}`)).toEqual(node);
  });

  it('lose the nodes that an edited import has moved', () => {
    const text = 'NET-SNMP-MIB DEFINITIONS ::= BEGIN netSnmpObjects OBJECT IDENTIFIER ::= { 1 3 9 } END';
    const edited = loadMib({ folders: [scratchFolder({ 'n.txt': text })] }).mib;
    expect(edited.nearest(mib.find('nsVacmAccessTable').oid).name).toBe('enterprises');
  });

  it('stand in for their files where only facts are wanted, unless one of the files is edited', () => {
    const entry = (files, factsOnly) =>
      loadMib({
        folders: [scratchFolder({ 'q.txt': exampleText, ...files })],
        modules: [STANDARD, 'AGENTXD-EXAMPLE-MIB'],
        factsOnly,
      }).mib.find('queueEntry');
    const edited = { 'h.txt': 'HCNUM-TC DEFINITIONS ::= BEGIN END' };
    const entries = [entry({}, true), entry({}, false), entry(edited, true)];
    expect(entries.map(({ description }) => description)).toEqual([undefined, 'One queue.', 'One queue.']);
  });

  it('leave a file for later only if it is the one that they were made from', () => {
    const load = (text) => loadMib({ folders: [scratchFolder({ 'q.txt': text })] }).mib;
    const [same, edited] = [load(exampleText), load(exampleText.replaceAll('queueCount', 'queueTotal'))];
    expect(same.modules.get('AGENTXD-EXAMPLE-MIB').outline).toBeDefined();
    expect([same.find('queueEntry').description, edited.find('queueTotal').kind]).toEqual(['One queue.', 'scalar']);
  });

  it.skipIf(lacksSharedMibs())('say what the files say', () => {
    const fromFiles = loadMib({ folders: [sharedMibs], modules: ['ALL'] }).mib;
    expect(fromFiles.modules.size).toBe(68);
    for (const { name, nodes } of fromFiles.modules.values()) {
      const builtIn = generateDefinitions(mib.modules.get(name).nodes, { describe: false });
      expect(builtIn).toBe(generateDefinitions(nodes, { describe: false }));
    }
  });
});
