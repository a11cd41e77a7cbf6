import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { helper, noted, outcomeOf } from '../subagents/scripts/fixture.js';
import { agentxd, ask } from '../support/admin.js';
import { agentxdPath, OPEN_ACCESS, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { startSnmpd, startSnmptrapd, type Snmptrapd } from '../support/net-snmp-daemons.js';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

const ROOT = '.1.3.6.1.4.1.8072.9999.31';
const [LEVEL, ALARM, SCRIPT, FIXED, EXTEND] = [1, 2, 3, 4, 5].map((arc) => `${ROOT}.${arc}`);
const MASTERS_SCRIPT = '.1.3.6.1.4.1.8072.9999.32';
const IF_DESCR = '.1.3.6.1.2.1.2.2.1.2';
const PATIENCE = { timeout: 30_000 };

const files = {
  'plugin.mjs': `export default { name: 'level', setup(agent) {
    let level = 1;
    agent.scalar({ oid: '${LEVEL}', type: 'Integer32' }, {
      get: () => level,
      set(value) {
        level = value;
        if (value === 99) agent.notify({ oid: '${ALARM}', objects: [] });
      },
    });
  } };`,
  script: helper(
    `[ $verb = getnext ] && [ $oid != ${SCRIPT} ] && echo NONE || { [ $verb$oid = get${SCRIPT} ] && echo NONE; } || printf '%s\\n' ${SCRIPT}.1 integer 7`,
    'echo "$value" >>sets; [ "$value" = "integer 13" ] && echo commit-failed || echo DONE',
  ),
  refuser: `#!/bin/sh\ncase $1 in -g) printf '%s\\n' $2 integer 1 ;; -s) echo wrong-value ;; esac\n`,
};
const CONFIG = `subagent level $DIR/plugin.mjs
pass_persist ${SCRIPT} $DIR/script
override ${FIXED}.0 integer 4
extend ${EXTEND} word /bin/echo hello
createUser unused SHA-256 passphrase AES`;

describe
  .skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))
  .each(['snmpd', 'agentxd'])('agentxd -X under %s', (kind) => {
  let subagent: TestDaemon;
  let trapd: Snmptrapd;
  let master: Awaited<ReturnType<typeof startMaster>>;
  const writer = () => master.snmp.with('-c', 'private');
  const isServed = () =>
    vi.waitFor(async () => expect(await master.snmp.value(`${LEVEL}.0`)).toMatch(/^INTEGER/), PATIENCE);

  function startMaster() {
    const { folder } = subagent;
    const config = `master agentx\nagentXSocket ${folder}/upstream\nagentXTimeout 20\ntrap2sink ${trapd.address} public
      pass ${MASTERS_SCRIPT} ${folder}/refuser`;
    return kind === 'snmpd' ? startSnmpd(`${OPEN_ACCESS}\n${config}`) : startSharedDaemon({ config });
  }

  beforeAll(async () => {
    trapd = await startSnmptrapd();
    const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
    const args = ['-X', '-x', `${folder}/upstream`, '-I', 'ifTable,extend,pass_persist,override'];
    subagent = await startSharedDaemon({ folder, files, config: CONFIG, args, hostMibs: true });
    master = await startMaster();
    await isServed();
  });
  afterAll(async () => {
    await Promise.all([subagent, master, trapd].map((each) => each?.dispose()));
    rmSync(subagent.folder, { recursive: true });
  });

  it('serves its plugins, scripts, overrides and host MIBs, alike by GetNext and GetBulk', async () => {
    const { lines } = await master.snmp.walk(ROOT);
    expect(lines.slice(0, 3)).toEqual([
      `${LEVEL}.0 = INTEGER: 1`,
      `${SCRIPT}.1 = INTEGER: 7`,
      `${FIXED}.0 = INTEGER: 4`,
    ]);
    expect(lines.at(-1)).toBe(`${EXTEND}.4.1.2.4.119.111.114.100.1 = STRING: "hello"`);
    expect((await master.snmp.bulkWalk(ROOT)).lines).toEqual(lines);
    expect(await master.snmp.value(`${IF_DESCR}.1`)).toBe('STRING: "lo"');
    expect(await master.snmp.value(`${LEVEL}.1`)).toMatch(/No Such Instance/);
  });

  it("opens no socket to managers or subagents, and offers nothing of an engine's own", async () => {
    const status = JSON.parse((await ask(subagent, 'status', '--json', '-X')).stdout);
    expect(status).toMatchObject({ listeners: [], master: [{ connected: true }] });
    expect(existsSync(subagent.socket)).toBe(false);
    expect(subagent.log()).not.toMatch(/\.1\.3\.6\.1\.6\.3|\.1\.3\.6\.1\.2\.1\.(1|11|74)\b/);
    expect(readdirSync(join(subagent.folder, 'state'))).toEqual(['subagent.d']);
  });

  it('takes part in a Set, which happens whole or not at all', async () => {
    const set = async (...words: (string | number)[]) => outcomeOf(await writer().set(`${LEVEL}.0`, 'i', ...words));
    expect(await set(2, `${SCRIPT}.1`, 'i', 8)).toBe('ok');
    expect(await set(3, `${FIXED}.0`, 'i', 5)).toBe('notWritable');
    expect(await set(4, '.1.3.6.1.2.1.1.1.0', 's', 'x')).toBe('notWritable');
    expect(await set(5, `${SCRIPT}.1`, 'i', 13)).toBe('commitFailed');
    expect(await set(6, `${MASTERS_SCRIPT}.1`, 'i', 1)).not.toBe('ok');
    await expect.poll(() => master.snmp.value(`${LEVEL}.0`), PATIENCE).toBe('INTEGER: 2');
    expect(noted(subagent, 'sets').slice(0, 2)).toEqual(['integer 8', 'integer 13']);
  });

  it("passes a notification to the master's sinks", async () => {
    await writer().set(`${LEVEL}.0`, 'i', 99);
    expect(await trapd.received(ALARM)).toHaveLength(1);
  });

  it('follows a reload, and comes back when the master does', async () => {
    await master.dispose();
    expect(await subagent.reload({ config: CONFIG.replace(`${FIXED}.0`, `${FIXED}.1`) })).toBe(true);
    master = await startMaster();
    await isServed();
    await expect.poll(async () => (await master.snmp.walk(FIXED)).lines, PATIENCE).toEqual([`${FIXED}.1 = INTEGER: 4`]);
    expect(await subagent.stop()).toBe(0);
    expect(await master.snmp.value(`${LEVEL}.0`)).toMatch(/No Such Object/);
  });
});

describe.skipIf(lacksSnmpTools())('agentxd -n NAME', () => {
  it('reads NAME.conf, takes over from the persistent NAME.conf, and keeps a state of its own', async () => {
    const folder = scratchFolder({
      'etc/agentxd.conf': 'sysName wrong',
      'etc/snmpd.conf': 'sysName wrong',
      'etc/lab.conf': 'rocommunity public 127.0.0.1',
      'etc/lab.local.conf': '[lab]\nsysContact Ann',
      'state/snmpd.conf': 'psyslocation wrong\n',
      'state/lab.conf': 'psyslocation cellar\n',
    });
    const env = { SNMPCONFPATH: join(folder, 'etc'), SNMP_PERSISTENT_DIR: join(folder, 'state') };
    const target = `udp:127.0.0.1:${await freePort()}`;
    const args = [agentxdPath, '-n', 'lab', '-I', 'system_mib', target];
    const daemon = startProcess(process.execPath, args, { env: { ...process.env, ...env } });
    onTestFinished(async () => void (await daemon.stop()));
    await daemon.waitForLog(/ready: /);
    const { stdout } = await snmpTools(target, folder).walk('.1.3.6.1.2.1.1');
    expect(stdout).toMatch(/"Ann".*"cellar"/s);
    expect(stdout).not.toContain('wrong');
    expect(readdirSync(join(folder, 'state'))).toEqual(['lab.conf', 'lab.d', 'snmpd.conf']);
    expect(JSON.parse((await agentxd(['status', '--json', '-n', 'lab'], env)).stdout).pid).toBe(daemon.pid);
    expect((await agentxd(['status'], env)).stderr).toMatch(/no daemon is running/);
  });
});
