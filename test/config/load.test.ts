import { isUtf8 } from 'node:buffer';
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { implementedDirectives, loadConfig } from '../../src/cli/configuration.js';
import { formatProblem } from '../../src/config/problems.js';
import { SNMPD_DIRECTIVES } from '../../src/daemon/settings/known-directives.js';
import { formatAddress } from '../../src/transport/address.js';
import { findProgram, lacksProgram } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

afterEach(() => vi.unstubAllEnvs());

async function loadFrom(folder, sources = {}) {
  const loaded = await loadConfig({ files: [join(folder, 'a.conf')], useDefaults: false, commandLine: [], ...sources });
  const problems = loaded.problems.map((problem) => formatProblem(problem).replaceAll(`${folder}/`, ''));
  return { ...loaded.config, problems, files: loaded.files.map((file) => basename(file)), folder };
}
const load = (text, others = {}, sources = {}) => loadFrom(scratchFolder({ 'a.conf': text, ...others }), sources);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('sections', () => {
  it('has defaults', async () => {
    vi.stubEnv('SNMP_PERSISTENT_DIR', '');
    const config = await load('');
    expect(config.listen.addresses.map(formatAddress)).toEqual(['udp:0.0.0.0:161']);
    expect(config.system).toEqual({});
    expect(config.agentx).toMatchObject({
      enabled: false,
      timeoutMs: 6000,
      addresses: [{ path: '/var/agentx/master' }],
    });
    expect(config.daemon).toMatchObject({ persistentDir: '/var/lib/agentxd', maxGetbulkResponses: Infinity });
  });

  it('adds up addresses from all lines and the command line', async () => {
    const commandLine = [{ origin: { file: 'command line' }, name: 'agentAddress', rest: 'tcp:7' }];
    const { listen } = await load(
      'agentaddress 127.0.0.1,[::1]\nAGENTADDRESS 5, 127.0.0.1:161 # x',
      {},
      { commandLine },
    );
    expect(listen.addresses.map((address) => `${formatAddress(address)} ${address.origin.line}`)).toEqual([
      'udp:127.0.0.1:161 1',
      'udp6:[::1]:161 1',
      'udp:0.0.0.0:5 2',
      'tcp:0.0.0.0:7 undefined',
    ]);
  });

  it('takes system texts as typed', async () => {
    const { system } = await load('syslocation\t"Rack" #4 \nsysContact ""\nsysServices 72\nsysObjectID .1.3.6.1.4.1.9');
    expect(system).toEqual({
      sysLocation: '"Rack" #4',
      sysContact: '',
      sysServices: 72,
      sysObjectID: [1, 3, 6, 1, 4, 1, 9],
    });
  });

  it.each([
    ['agentXTimeout 0.25', 1500],
    ['agentXTimeout 2m', 720_000],
    ['agentXRetries 1', 2000],
    ['agentXRetries 2\nagentXTimeout 3s', 9000],
    ['agentXTimeout 9w', 2 ** 31 - 1],
  ])('waits once for %j', async (text, timeoutMs) => {
    expect((await load(text)).agentx.timeoutMs).toBe(timeoutMs);
  });

  it('reads the AgentX directives', async () => {
    const { agentx } = await load(
      'master agentx\nagentXSocket /a,tcp:9\nagentXPerms 660 0750 root adm\nagentXSubagent "my *" BULK=no',
    );
    expect(agentx.addresses.map(formatAddress)).toEqual(['unix:/a', 'tcp:127.0.0.1:9']);
    expect(agentx.permissions).toMatchObject({ socketMode: 0o660, folderMode: 0o750, user: 'root', group: 'adm' });
    expect(agentx).toMatchObject({ enabled: true, overrides: [{ pattern: 'my *', bulk: false }] });
  });

  it('reads the daemon directives, and puts persistentDir before the environment', async () => {
    vi.stubEnv('SNMP_PERSISTENT_DIR', '/env');
    expect((await load('')).daemon.persistentDir).toBe('/env');
    const { daemon } = await load(
      '[snmp] persistentDir /a b\nagentuser #12\nagentgroup adm\nleave_pidfile yes\nmaxGetbulkRepeats 7\nmaxGetbulkResponses -1',
    );
    expect(daemon).toMatchObject({
      persistentDir: '/a b',
      user: { name: '12' },
      group: { name: 'adm' },
      leavePidFile: true,
      maxGetbulkRepeats: 7,
      maxGetbulkResponses: Infinity,
    });
  });

  it('reads plugins', async () => {
    const { plugins, folder } = await load('includeFile d/b', {
      'd/b': `subagent -user u -memory 64 q ./q.ts a="x y" 'b=1=2' c= d=#1 # e=1`,
    });
    expect(plugins).toEqual([
      {
        name: 'q',
        path: './q.ts',
        folder: join(folder, 'd'),
        options: { a: 'x y', b: '1=2', c: '', d: '#1' },
        user: 'u',
        memoryMb: 64,
        origin: { file: join(folder, 'd/b'), line: 1 },
      },
    ]);
  });
});

describe('problems', () => {
  it.each([
    ['agentAddress udp:0', /1: fatal error: .*port 0/],
    ['agentXPerms 0689', /1: error: .*octal/],
    ['agentXTimeout 0', /1: error: .*above 0/],
    ['agentXSocket /a', /1: warning: .*master agentx/],
    ['sysServices 128', /1: error: .*0 to 127/],
    ['sysObjectID .9.9', /1: error: sysObjectID/],
    ['subagent a x\nsubagent a y', /2: error: .*already at a.conf:1/],
    ['subagent a "x', /1: error: .*never closed/],
    ['\ndlmod a b', /2: warning: dlmod is not supported/],
    ['sysLocaton x', /1: error: .*did you mean sysLocation/],
    ['sysLocation=x', /1: error: .*followed by a space/],
    ['veiw all excluded .1', /1: fatal error: .*did you mean view/],
    ['agentadress 127.0.0.1', /1: fatal error: .*did you mean agentAddress/],
    ['include b.conf', /1: fatal error: .*includeFile/],
    ['injectHandler read_only system', /1: fatal error: .*widen access/],
    ['injectHandler debug system', /1: warning/],
    ['injectHandler read_only a', /1: fatal error: .*widen access/],
    ['[snmp]\nrocommunity public', /2: error: .*not belong under \[snmp\]/],
    ['[snpmd]', /1: error: unknown section/],
    ['[snmpd view all excluded .1', /1: fatal error: .*never closed/],
    ['[snmptrapd] doNotFork yes', /1: warning/],
    ['sysName a-long-enough-name\0', /error: .*not text/],
    [`sysName ${'x'.repeat(70_000)}`, /1: error: the line is over/],
  ])('reports case %#', async (text, problem) => {
    expect((await load(text)).problems).toEqual(matching(problem));
  });

  it('never quotes what may be a secret', async () => {
    const { problems } = await load('hunter2 hunter2\nrocomunity hunter2\nsubagent a b hunter2\nrocommunity=hunter2');
    expect(problems).toHaveLength(4);
    expect(problems.join()).not.toContain('hunter2');
  });

  it('lets no flood of warnings hide an error', async () => {
    const { problems } = await load(`${'dlmod a b\n'.repeat(1000)}sysServices x`);
    expect(problems.slice(200)).toEqual(matching(/further warnings/, /1001: error/));
  });

  it('reports any arguments without throwing', async () => {
    const names = [
      'agentAddress',
      'agentXPerms',
      'agentXTimeout',
      'agentXSubagent',
      'subagent',
      'override',
      'agentuser',
      '[',
    ];
    const line = fc.tuple(fc.constantFrom(...names), fc.string()).map((words) => words.join(' '));
    await fc.assert(
      fc.asyncProperty(fc.array(line), async (lines) => {
        for (const problem of (await load(lines.join('\n'))).problems) expect(problem).toMatch(/^a.conf:\d+: /);
      }),
    );
  });
});

describe('files', () => {
  it('keeps a section to its own file, and reads UTF-16', async () => {
    const other = Buffer.from('\ufeffsysContact René\r\n[snmp]\r\npersistentDir /p\r\n', 'utf16le');
    const config = await load('includeFile b\nsysName n\n[SNMP]\n[snmpd] sysDescr d', { b: other });
    expect(config.system).toEqual({ sysContact: 'René', sysName: 'n', sysDescr: 'd' });
    expect(config.problems).toEqual([]);
  });

  it('includes the .conf files of a folder in order, each once', async () => {
    const files = { 'd/2.conf': '', 'd/1.conf': 'includeFile 2.conf', 'd/.3.conf': '', 'd/4.conf~': '' };
    expect(await load('includeDir d', files)).toMatchObject({ files: ['a.conf', '1.conf', '2.conf'], problems: [] });
  });

  it('names the line of an include that fails', async () => {
    const folder = scratchFolder({
      'a.conf':
        ['link', 'gone', '.', 'pipe', 'big'].map((name) => `includeFile ${name}\n`).join('') + 'includeDir gone',
      big: Buffer.alloc(17 << 20, '#'),
    });
    symlinkSync('a.conf', join(folder, 'link'));
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    expect((await loadFrom(folder)).problems).toEqual(
      matching(
        /:1: error: .*includes itself/,
        /:2: error: .*not exist/,
        /:3: fatal error: .*folder/,
        /:4: fatal error: .*pipe/,
        /:5: fatal error: .*16 MiB/,
        /:6: warning/,
      ),
    );
  });

  it("reads snmpd's files by default, and minds only what concerns an agent in snmp.conf", async () => {
    const folder = scratchFolder({
      'snmp.conf': 'defVersion 3\ndefDomain snmp tcp',
      'snmpd.conf': 'includeSearch x.conf',
      'x.conf': '',
      'snmpd.local.conf': '',
      'a.conf': '',
    });
    vi.stubEnv('SNMPCONFPATH', folder);
    expect(await loadFrom(folder, { useDefaults: true })).toMatchObject({
      files: ['snmp.conf', 'snmpd.conf', 'x.conf', 'snmpd.local.conf', 'a.conf'],
      problems: matching(/^snmp.conf:2: fatal error/),
    });
  });

  it.each(['disableSNMPv2 yes', 'sourceFilterType=acceptlist', 'x509CRLFil a.crl'])(
    'minds the slip %s in snmp.conf',
    async (line) => {
      const folder = scratchFolder({
        'snmp.conf': `defVersoin 3\nnoSuchThing 1\n${line}`,
        'a.conf': 'agentAddress tlstcp:10161',
      });
      vi.stubEnv('SNMPCONFPATH', folder);
      const { problems } = await loadFrom(folder, { useDefaults: true });
      expect(problems).toContainEqual(expect.stringMatching(/^snmp.conf:3: fatal error/));
      expect(problems).not.toContainEqual(expect.stringMatching(/^snmp.conf:[12]/));
    },
  );

  it('prefers its own file', async () => {
    const folder = scratchFolder({ 'snmpd.conf': '', 'agentxd.conf': '' });
    vi.stubEnv('SNMPCONFPATH', folder);
    expect((await loadFrom(folder, { useDefaults: true, files: [] })).files).toEqual(['agentxd.conf']);
  });
});

describe.skipIf(lacksProgram('snmpd', 'snmpd'))('the table of directives', () => {
  it('has all that snmpd -H lists', () => {
    const folder = scratchFolder();
    const env = { SNMP_PERSISTENT_DIR: folder, SNMPCONFPATH: folder, MIBS: '' };
    const { stderr } = spawnSync(findProgram('snmpd'), ['-H'], { env, encoding: 'utf8' });
    const names = [...stderr.matchAll(/^ {4}(\w\S*)/gm)].map((match) => match[1]);
    expect(names).toContain('rocommunity');
    expect(names.filter((name) => !SNMPD_DIRECTIVES.has(name.toLowerCase()))).toEqual([]);
    expect(implementedDirectives()).toContain('sysName');
  });
});

it('keeps the bytes of text in a legacy encoding, and warns where it has to guess', async () => {
  const text = '# Zürich\nsysName plain\nsysLocation Zürich\nrouser zoë\noverride .1.3.9.0 octet_str "é"\nengineID é';
  const { system, overrides, usm, problems } = await load(Buffer.from(text, 'latin1'));
  expect(system).toEqual({ sysName: 'plain', sysLocation: Buffer.from('Zürich', 'latin1') });
  expect([[...overrides[0].value.data], [...usm.engineId.subarray(5)]]).toEqual([[0xe9], [0xe9]]);
  expect(problems).toEqual(matching(/^a.conf:4: warning: .*UTF-8/));
  expect((await load(Buffer.from(text, 'utf16le'))).problems).toEqual([]);
});

it('gives back any bytes of a system text', async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ min: 0x80, minLength: 1, maxLength: 20 }), async (bytes) => {
      fc.pre(!isUtf8(bytes));
      const { system } = await load(
        Buffer.concat([Buffer.from('sysName a\r\nsysLocation \t'), bytes, Buffer.from(' \r\n')]),
      );
      expect([...system.sysLocation]).toEqual([...bytes]);
    }),
    { examples: [[Uint8Array.of(0xa0, 0xff, 0xa0)], [Uint8Array.of(0xa0)]] },
  );
});

it('says nothing of a line that asks for what it does anyway', async () => {
  const lines = 'dontLogTCPWrappersConnects yes\niquerySecName a\ndefaultMonitors no\n[snmp] disableSNMPv1 no';
  expect((await load(`${lines}\ndontLogTCPWrappersConnects no`)).problems).toEqual(matching(/:5: warning: .*-a flag/));
});
