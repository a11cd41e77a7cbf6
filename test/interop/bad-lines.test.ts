import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxd, ask, statusOf } from '../support/admin.js';
import { OPEN_ACCESS, startDaemon } from '../support/daemon.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { run } from '../support/process.js';
import { lacksProgram } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const SYSTEM = '.1.3.6.1.2.1.1';
const FIRST_LINE = 6;
const MISTAKES = [
  'proc a b c d',
  'interface eth0',
  'storageUseNFS yes',
  'sysServices 200',
  'trapsink',
  'rocommunity x 127.0.0.5/24',
  'rocommunity x ::1',
  'view v included SOME-MIB::thing',
  'createUser short MD5 abc',
  'sysLocaton lab',
  'agentXPerms 0660 0750 no-such-user no-such-group',
  'extend -user no-such-user who /usr/bin/id',
];

describe.skipIf(lacksProgram('snmpd', 'snmpd') || lacksProgram('snmpget', 'snmp'))(
  'a configuration with mistakes',
  () => {
    test('starts, tells of each once, and reloads unless there is a new one', async () => {
      const config = MISTAKES.join('\n');
      const daemon = await startDaemon({ config });
      const places = MISTAKES.map((_, at) => `${daemon.configFile}:${FIRST_LINE + at}`);
      const skipped = async () => new Set((await statusOf(daemon)).configuration.skipped.map(({ place }) => place));
      expect(await skipped()).toEqual(new Set(places));
      expect((await ask(daemon, 'status')).stdout).toMatch(/Skipped lines[^]*did you mean sysLocation/);
      expect(await daemon.snmp.with('-c', 'x', '-t', '0.3').value(`${SYSTEM}.5.0`)).toContain('Timeout');
      expect((await daemon.snmp.walk('.1.3.6.1.4.1.8072.1.3.2')).stdout).not.toContain('uid=');
      expect(statSync(daemon.socket).mode & 0o777).toBe(0o600);

      const { code, stdout } = await agentxd(['check', '-C', '-c', daemon.configFile]);
      expect([code, stdout]).toEqual([1, expect.stringContaining('would start')]);

      expect(await daemon.reload({ config: `sysName moved\n${config}` })).toBe(true);
      expect(daemon.log().match(/did you mean sysLocation|as a network disk|read as 0/g)).toHaveLength(3);
      expect(await daemon.reload({ config: config.replace('eth0', 'eth1') })).toBe(false);
      // The line is old, but its loss would now let a wider one match.
      expect(await daemon.reload({ config: `${config}\nrwcommunity x` })).toBe(false);
      expect(await daemon.snmp.value(`${SYSTEM}.5.0`)).toBe('STRING: "moved"');
      expect(await daemon.reload({})).toBe(true);
      expect(await skipped()).toEqual(new Set());
    });

    test('answers as snmpd does', async () => {
      const lines = [
        'proc no-such-a b c d\nproc no-such-b 2 1\nsysServices 200',
        'view all included .1\ncom2sec r default reader\ngroup r v2c r extra\ngroup r v1 r',
        'access r "" any noauth exact all none none extra',
        'com2sec n default blind\ngroup n v2c n\naccess n "" any noauth exact none none none',
        'sysName \xcc\xee\xf1\xea\xe2\xe0 \xb1\xb1\x81\xa0\nrocommunity \xe9t\xe9\n',
      ];
      const file = join(scratchFolder({ 'a.conf': Buffer.from(lines.join('\n'), 'latin1') }), 'a.conf');
      const snmpd = await startSnmpd(`${OPEN_ACCESS}\nincludeFile ${file}`);
      onTestFinished(snmpd.dispose);
      const daemon = await startDaemon({ config: `includeFile ${file}`, hostMibs: true });
      const long = 'a'.repeat(300);
      const [ours, theirs] = await Promise.all(
        [daemon.snmp, snmpd.snmp].map(async (snmp) => {
          const writer = snmp.with('-c', 'private');
          const answers = await Promise.all([
            snmp.get(...[4, 5, 6, 7].map((arc) => `${SYSTEM}.${arc}.0`)),
            snmp.walk('.1.3.6.1.4.1.2021.2'),
            snmp.with('-c', 'reader').set(`${SYSTEM}.4.0`, 's', 'a'),
            snmp.with('-c', 'reader', '-v1').set(`${SYSTEM}.4.0`, 's', 'a'),
            snmp.with('-c', 'blind').get(`${SYSTEM}.4.0`),
            snmp.with('-c', 'blind').getNext(SYSTEM),
            // RFC 3416 §4.2.5: step 2 for a read-only object, and steps 3 and 4 before step 9 for a configured one.
            writer.set(`${SYSTEM}.1.0`, 's', long),
            writer.set(`${SYSTEM}.5.0`, 's', long),
            writer.set(`${SYSTEM}.5.0`, 'i', 1),
            writer.set(`${SYSTEM}.5.0`, 's', 'a'),
          ]);
          return answers.map(({ stdout, stderr }) => stdout + stderr.replace(/^Created directory.*\n/gm, ''));
        }),
      );
      expect(ours).toEqual(theirs);
      expect(ours.join()).toMatch(/CC EE F1[^]*81 A0[^]*noAccess[^]*notWritable[^]*wrongLength[^]*wrongType/);
      const legacy = `snmpget -v2c -c "$(printf '\\351t\\351')" -On 127.0.0.1:${daemon.port} ${SYSTEM}.7.0`;
      expect((await run('sh', ['-c', legacy], { env: netSnmpEnvironment(daemon.folder) })).stdout).toContain('200');
    });

    test.skipIf(lacksMountNamespace())('listens on a name once it resolves, and on the rest meanwhile', async () => {
      const folder = scratchFolder({ hosts: '127.0.0.1 localhost\n', 'nsswitch.conf': 'hosts: files\n' });
      const namespace = await mountNamespace();
      for (const name of ['hosts', 'nsswitch.conf'])
        await namespace.inside(['mount', '-n', '--bind', join(folder, name), `/etc/${name}`]);
      const daemon = await startDaemon({ config: 'agentAddress udp:later:$PORT', wrapper: namespace.wrapper });
      expect(daemon.log()).toContain(`ready: SNMP on udp:127.0.0.1:${daemon.port};`);
      expect(await daemon.reload()).toBe(true);
      const { configuration, listeners } = await statusOf(daemon);
      expect(configuration.skipped).toHaveLength(1);
      expect(listeners).toContainEqual({ protocol: 'SNMP', address: `udp:later:${daemon.port}`, state: 'waiting' });

      appendFileSync(join(folder, 'hosts'), '127.0.0.2 later\n');
      await daemon.waitForLog(/now listening on udp:127.0.0.2/);
      expect(await snmpTools(`udp:127.0.0.2:${daemon.port}`, folder).value(`${SYSTEM}.6.0`)).toBe('STRING: "Unknown"');
      expect((await statusOf(daemon)).configuration.skipped).toEqual([]);
    });

    test.skipIf(lacksMountNamespace())('admits a host once its name resolves, and no wider until then', async () => {
      const folder = scratchFolder({ hosts: '127.0.0.1 localhost\n', 'nsswitch.conf': 'hosts: files\n' });
      const namespace = await mountNamespace();
      for (const name of ['hosts', 'nsswitch.conf'])
        await namespace.inside(['mount', '-n', '--bind', join(folder, name), `/etc/${name}`]);
      const access = [
        'rocommunity narrow poller\nrwcommunity narrow default',
        'rocommunity denied !poller\nrocommunity denied default',
        'rocommunity same poller\nrocommunity same localhost',
      ].join('\n');
      const daemon = await startDaemon({ access, wrapper: namespace.wrapper });
      const isRefused = async (community: string) =>
        (
          await ask(daemon, 'explain', `${SYSTEM}.5.0`, '--community', community, '--from', '127.0.0.1')
        ).stdout.includes('no reply');
      expect(await Promise.all(['narrow', 'denied', 'same'].map(isRefused))).toEqual([true, true, false]);
      expect((await statusOf(daemon)).configuration.skipped).toHaveLength(3);

      appendFileSync(join(folder, 'hosts'), '127.0.0.1 poller\n');
      await daemon.waitForLog(/resolves now/);
      const narrow = daemon.snmp.with('-c', 'narrow');
      expect(await narrow.value(`${SYSTEM}.6.0`)).toBe('STRING: "Unknown"');
      expect((await narrow.set(`${SYSTEM}.6.0`, 's', 'a')).stderr).toContain('noAccess');
      expect(await isRefused('denied')).toBe(true);
      expect((await statusOf(daemon)).configuration.skipped).toEqual([]);

      writeFileSync(join(folder, 'hosts'), '127.0.0.1 localhost\n');
      expect(await daemon.reload()).toBe(false);
      expect(await narrow.value(`${SYSTEM}.6.0`)).toBe('STRING: "Unknown"');
    });
  },
);
