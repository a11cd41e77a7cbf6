import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseDaemonFlags } from '../../src/cli/daemon-flags.js';
import { agentxd } from '../support/admin.js';
import { spawnDaemon, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

const SYS_DESCR = '.1.3.6.1.2.1.1.1.0';
const parse = (line: string) => parseDaemonFlags(line.split(' '), ['status', 'check']);
const directives = (line: string) => parse(line).sources.commandLine.map(({ name, rest }) => `${name} ${rest}`);

describe("snmpd's command line", () => {
  test("reads that of Debian's unit", () => {
    const line = '-LOw -u Debian-snmp -g Debian-snmp -I -smux,mteTrigger,mteTriggerConf -f';
    expect(directives(line)).toEqual([
      'agentuser Debian-snmp',
      'agentgroup Debian-snmp',
      '-I -smux,mteTrigger,mteTriggerConf',
    ]);
    expect(parse(line).log.targets).toEqual([{ kind: 'stdout', priorities: { from: 0, to: 4 } }]);
  });

  test('reads joined letters, attached values and the further words of -L', () => {
    expect(parse('-fCcone,two -c three -LF 0-4 log -Lsd -Dagentx,usm -Ar -p/run/x -m ALL -M +/m')).toMatchObject({
      sources: { useDefaults: false, files: ['one', 'two', 'three'], commandLine: [] },
      log: { targets: [{ path: 'log' }, { facility: 'daemon' }], debug: true, append: true },
      pidFile: '/run/x',
      environment: { MIBS: 'ALL', MIBDIRS: '+/m' },
    });
    expect(directives('-D 1161 --sysName=a=b -U localhost -- udp:host')).toEqual([
      'agentAddress 1161',
      'sysName a=b',
      'leave_pidfile yes',
      'agentAddress localhost',
      'agentAddress udp:host',
    ]);
  });

  test.each([
    ['staus', 'unknown command "staus"; did you mean status?'],
    ['restart', 'unknown command "restart"'],
    ['-C check', 'the command comes before its flags'],
    ['-Z', 'unknown flag -Z'],
    ['--constructor', 'unknown flag --constructor'],
    ['-c', '-c needs a value'],
    ['-n ../other', '-n takes a name for files'],
    ['-Lf', '-Lf needs a file'],
  ])('refuses %s', (line, message) => expect(() => parse(line)).toThrow(message));

  test('prints, and starts nothing, for -v, -H, --help and a mistyped command', async () => {
    const [version, known, help, typo] = await Promise.all(
      ['-v', '-H', '--help', 'staus'].map((arg) => agentxd([arg])),
    );
    expect(version.stdout).toMatch(/^agentxd \d+\.\d+\.\d+\n$/);
    expect(known.lines).toEqual(expect.arrayContaining(['rocommunity', 'override', 'includeDir']));
    expect(help.stdout).toMatch(/explain[^]*-Lf FILE/);
    expect(typo).toMatchObject({ code: 1, stderr: expect.stringContaining('did you mean status?') });
  });
});

describe.skipIf(lacksSnmpTools())("the daemon, given snmpd's flags", () => {
  test('obeys addresses, --token=value, -x and -U, and logs no request', async () => {
    const port = await freePort();
    const socket = join(scratchFolder(), 'a socket');
    const daemon = await startDaemon({
      config: 'sysDescr from the file',
      args: [`127.0.0.1:${port}`, '--sysDescr=two words', '-x', socket, '-U', '-r', '-I', '-smux,mteTrigger'],
    });
    expect(await snmpTools(`127.0.0.1:${port}`, daemon.folder).value(SYS_DESCR)).toBe('STRING: "two words"');
    expect(readFileSync(`/proc/${daemon.pid}/comm`, 'utf8')).toBe('agentxd\n');
    expect(await daemon.stop()).toBe(0);
    expect(daemon.log()).toMatch(new RegExp(`AgentX on unix:${socket}\n\\S+ stopped\n$`));
    expect(daemon.log()).not.toContain('module');
    expect(readFileSync(daemon.pidFile, 'utf8')).toBe(`${daemon.pid}\n`);
  });

  test('switches a module off with -I, and warns of a misspelt one', async () => {
    const { snmp, log } = await startDaemon({ args: ['-I', '-system_mib,usmUser,ifTabel'] });
    expect(await snmp.value(SYS_DESCR)).toMatch(/^No Such Object/);
    expect(await snmp.value('.1.3.6.1.2.1.11.1.0')).toMatch(/^Counter32/);
    expect(await snmp.value('.1.3.6.1.6.3.15.1.2.1.0')).toMatch(/^No Such Object/);
    expect(log()).toContain('did you mean ifTable?');
  });

  test('logs each message with -d, but no community or value', async () => {
    const daemon = await startDaemon({ access: 'rwcommunity hushhush 127.0.0.1', args: ['-d'] });
    await daemon.snmp.with('-c', 'hushhush').set('.1.3.6.1.2.1.1.6.0', 's', 'classified');
    await daemon.waitForLog(/received \d+ bytes from udp 127.0.0.1 port \d+: v2c Set id \d+ .1.3.6.1.2.1.1.6.0\n/);
    await daemon.waitForLog(/sending \d+ bytes .*: v2c Response/);
    expect(daemon.log()).not.toMatch(/hushhush|classified/);
  });

  test('adds JSON to a log file with -A, names a manager once with -a, and follows rotation', async () => {
    const file = join(scratchFolder({ log: '{"msg":"earlier"}\n' }), 'log');
    const messages = (path: string) =>
      readFileSync(path, 'utf8')
        .split('\n')
        .flatMap((line) => (line ? JSON.parse(line).msg : []));
    const daemon = await startDaemon({ args: ['-Lo', '-Lf', file, '-Aa', '--log-json'] });
    await daemon.snmp.walk('.1.3.6.1.2.1.1');
    renameSync(file, `${file}.1`);
    await daemon.reload();
    await daemon.stop();
    expect(messages(`${file}.1`)[0]).toBe('earlier');
    expect(messages(`${file}.1`).filter((line) => line === 'request from 127.0.0.1')).toHaveLength(1);
    expect(messages(file).slice(-2)).toEqual(['reloaded', 'stopped']);
  });

  test('looks names up where -M and -m say', async () => {
    const mibs = scratchFolder({
      'ACME-MIB.txt': `ACME-MIB DEFINITIONS ::= BEGIN IMPORTS enterprises FROM SNMPv2-SMI;
        acme OBJECT IDENTIFIER ::= { enterprises 32473 } END`,
    });
    const { snmp } = await startDaemon({ config: 'sysObjectID acme.7', args: ['-M', mibs, '-m', '+ACME-MIB'] });
    expect(await snmp.value('.1.3.6.1.2.1.1.2.0')).toBe('OID: .1.3.6.1.4.1.32473.7');
  });

  test('says that a port is in use, and leaves the first daemon alone', async () => {
    const first = await startDaemon();
    const second = await spawnDaemon({ port: first.port });
    expect(await second.ended).toBe(1);
    await second.dispose();
    expect(second.log()).toContain(`cannot listen on udp:127.0.0.1:${first.port}: it is already in use`);
    expect(await first.snmp.value(SYS_DESCR)).toMatch(/^STRING/);
  });

  test('opens no debugger on SIGUSR1', async () => {
    const daemon = await startDaemon();
    daemon.child.kill('SIGUSR1');
    expect((await daemon.waitForLog(/SIGUSR1 is ignored|ebugger|nspector/))[0]).toBe('SIGUSR1 is ignored');
  });
});
