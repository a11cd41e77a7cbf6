import { chmodSync, mkdirSync, readdirSync, readFileSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { AS_NOBODY, lacksOtherUser, statusOf } from '../support/admin.js';
import { type DaemonOptions, spawnDaemon, startDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { asUser, ENGINE_BOOTS, ENGINE_ID, ENGINE_TIME, hexOf, ping, WELCOME } from '../support/v3.js';

const ACCESS = 'rocommunity public 127.0.0.1\nrwuser admin\nrwuser made\nrwuser other';
const user = (name: string, passphrase: string) => `createUser ${name} SHA-256 ${passphrase} AES\n`;
const ADMIN = user('admin', 'admin-secret');
const WRITE_STEPS = ['open draft', 'write draft', 'sync draft', 'rename', 'open folder', 'sync folder'];

/** Daemons that follow one another on the same state. */
function host(files = {}) {
  const folder = scratchFolder(files);
  const stateFile = join(folder, 'state/state.json');
  return {
    stateFile,
    stored: () => JSON.parse(readFileSync(stateFile, 'utf8')).sections.usm,
    start: (config = ADMIN, more: DaemonOptions = {}) => startDaemon({ folder, access: ACCESS, config, ...more }),
    async spawn(config = ADMIN, more: DaemonOptions = {}) {
      const daemon = await spawnDaemon({ folder, access: ACCESS, config, ...more });
      onTestFinished(daemon.dispose);
      return daemon;
    },
  };
}

const login = (daemon: TestDaemon, name: string, passphrase: string) => ping(asUser(daemon, name, passphrase));
const snmpusm = (daemon: TestDaemon, ...args: string[]) =>
  asUser(daemon, 'admin', 'admin-secret').tool('snmpusm')(...args);
const seconds = async (daemon: TestDaemon) => Number((await daemon.snmp.value(ENGINE_TIME)).split(' ')[1]);
const crashAt = (step: number) => ({
  env: { NODE_OPTIONS: `--import=${new URL('crash-in-write.mjs', import.meta.url)}`, CRASH_AT: String(step) },
});

describe.skipIf(lacksSnmpTools())('stored SNMPv3 state', () => {
  it('keeps the engine ID and users through kill -9 at each step of a write', async () => {
    const { start, spawn, stored, stateFile } = host();
    const first = await start();
    const engineId = await first.snmp.value(ENGINE_ID);
    await snmpusm(first, 'create', 'made', 'admin');
    await first.stop('SIGKILL');
    const before = stored();
    for (const [index, step] of WRITE_STEPS.entries()) {
      const crashed = await spawn(ADMIN, crashAt(index + 1));
      expect(await crashed.ended).toBe('SIGKILL');
      expect(
        crashed
          .log()
          .match(/(?<=step: ).*/g)!
          .at(-1),
      ).toBe(step);
      expect(stored()).toEqual({ ...before, boots: Math.max(1, index - 2) });
    }
    const last = await start();
    expect(await last.snmp.value(ENGINE_ID)).toBe(engineId);
    expect(await login(last, 'made', 'admin-secret')).toBe(WELCOME);
    expect(statSync(stateFile).mode & 0o777).toBe(0o600);
  });

  it('acknowledges no Set before its last sync', async () => {
    const { start } = host({ 'state/exists': '' });
    const daemon = await start(ADMIN, crashAt(2 * WRITE_STEPS.length));
    const { stdout } = await asUser(daemon, 'admin', 'admin-secret').with('-t', '1').tool('snmpusm')('create', 'x');
    expect(await daemon.ended).toBe('SIGKILL');
    expect(stdout).toBe('');
  });

  const index = (name: string) => [name.length, ...Buffer.from(name)].join('.');
  it.each([
    ['vacm', (name: string) => [`.1.3.6.1.6.3.16.1.5.2.1.6.${index(name)}.1.1`, 'i', 4]],
    ['usm', (name: string) => [`.1.3.6.1.6.3.15.1.2.2.1.13.${index('engine')}.${index(name)}`, 'i', 5]],
    ['targets', (name: string) => [`.1.3.6.1.6.3.12.1.3.1.7.${Buffer.from(name).join('.')}`, 'i', 5]],
    ['notifications', (name: string) => [`.1.3.6.1.6.3.13.1.1.1.5.${Buffer.from(name).join('.')}`, 'i', 4]],
  ])('keeps all the %s rows of a Set through kill -9 just after its first write', async (section, create) => {
    const { start, stateFile } = host({ 'state/exists': '' });
    const daemon = await start(ADMIN, crashAt(2 * WRITE_STEPS.length));
    await asUser(daemon, 'admin', 'admin-secret')
      .with('-t', '1')
      .set(...['row1', 'row2', 'row3'].flatMap(create));
    expect(await daemon.ended).toBe('SIGKILL');
    const rows = JSON.stringify(JSON.parse(readFileSync(stateFile, 'utf8')).sections[section]);
    expect(rows.match(/row\d/g)).toEqual(['row1', 'row2', 'row3']);
  });

  it('counts a restart before it answers, and a reload not at all', async () => {
    const { start, stored } = host();
    await (await start()).stop('SIGKILL');
    const daemon = await start();
    expect(stored().boots).toBe(2);
    await expect.poll(() => seconds(daemon), { interval: 200 }).toBeGreaterThan(0);
    const before = await seconds(daemon);
    expect(await daemon.reload()).toBe(true);
    expect(await seconds(daemon)).toBeGreaterThanOrEqual(before);
    expect(await daemon.snmp.value(ENGINE_BOOTS)).toBe('INTEGER: 2');
    expect(stored().boots).toBe(2);
  });

  it('applies an edited passphrase and a removed user on reload, unless the reload is refused', async () => {
    const daemon = await host().start(ADMIN + user('other', 'other-secret'));
    expect(await daemon.reload({ config: user('admin', 'short') })).toBe(false);
    expect(await login(daemon, 'other', 'other-secret')).toBe(WELCOME);
    expect(await daemon.reload({ config: user('admin', 'edited-secret') })).toBe(true);
    expect(await login(daemon, 'admin', 'edited-secret')).toBe(WELCOME);
    expect(await login(daemon, 'admin', 'admin-secret')).toMatch(/Authentication failure/);
    expect(await login(daemon, 'other', 'other-secret')).toMatch(/Unknown user name/);
  });

  it("holds SNMP's changes to configured users until their lines change", async () => {
    const { start, stored } = host();
    const config = ADMIN + user('other', 'other-secret') + user('made', 'made-secret');
    const first = await start(config);
    await snmpusm(first, 'passwd', 'other-secret', 'changed-secret', 'other');
    await snmpusm(first, 'delete', 'made');
    await first.stop();
    const daemon = await start(config);
    expect(daemon.log().match(/agentxd.conf:\d+: this user has been (changed|deleted) by SNMP/g)).toHaveLength(2);
    expect(await login(daemon, 'other', 'changed-secret')).toBe(WELCOME);
    expect(await login(daemon, 'made', 'made-secret')).toMatch(/Unknown user name/);
    await daemon.reload({ config: ADMIN + user('made', 'edited-secret') });
    expect(await login(daemon, 'other', 'changed-secret')).toMatch(/Unknown user name/);
    expect(await login(daemon, 'made', 'edited-secret')).toBe(WELCOME);
    await expect.poll(() => stored().users).toEqual([]);
  });

  it('changes the engine ID at a restart only, and keeps it when the line goes', async () => {
    const { start } = host();
    const first = await start();
    const random = hexOf(await first.snmp.value(ENGINE_ID));
    expect(random).toMatch(/^80001f8805[0-9a-f]{24}$/);
    await first.reload({ config: `${ADMIN}engineID abc` });
    expect(first.log()).toMatch(/takes effect at the next restart/);
    expect(hexOf(await first.snmp.value(ENGINE_ID))).toBe(random);
    await first.stop();
    await (await start(`${ADMIN}engineID abc`)).stop();
    const last = await start();
    expect(hexOf(await last.snmp.value(ENGINE_ID))).toBe('80001f8804616263');
    expect(await login(last, 'admin', 'admin-secret')).toBe(WELCOME);
  });

  it('revives no deleted user or replaced passphrase under a new engine ID, unless the line has changed', async () => {
    const { start } = host();
    const config = ADMIN + user('other', 'other-secret') + user('made', 'made-secret');
    const first = await start(config + user('edited', 'first-secret'));
    await snmpusm(first, 'passwd', 'other-secret', 'changed-secret', 'other');
    for (const name of ['made', 'edited']) await snmpusm(first, 'delete', name);
    await first.stop();
    const daemon = await start(`${config + user('edited', 'second-secret')}rouser edited\nengineID abc`);
    expect(await login(daemon, 'made', 'made-secret')).toMatch(/Unknown user name/);
    expect(await login(daemon, 'other', 'other-secret')).toMatch(/Authentication failure/);
    expect(await login(daemon, 'edited', 'second-secret')).toBe(WELCOME);
  });

  it('lets a second daemon only read the folder, until the first has been killed', async () => {
    const { start, spawn, stored } = host();
    const config = `${ADMIN}rwcommunity private 127.0.0.1\npass_persist .1.3.6.1.4.1.8072.9999 /bin/cat`;
    const first = await start(config);
    const [LOCATION, shared] = ['.1.3.6.1.2.1.1.6.0', `persistentDir ${first.folder}/state`];
    await first.writer.set(LOCATION, 's', 'cellar');
    const files = () =>
      readdirSync(`${first.folder}/state`).map((name) => {
        const { ino, ctimeMs } = statSync(`${first.folder}/state/${name}`);
        return { name, ino, ctimeMs };
      });
    const before = files();
    const second = await spawnDaemon({ config: shared, hostMibs: true });
    const needy = await spawnDaemon({ config: `${ADMIN}${shared}` });
    for (const { dispose } of [second, needy]) onTestFinished(dispose);
    await second.waitForLog(/ready: /);
    expect(await second.snmp.value(LOCATION)).toBe('STRING: "cellar"');
    expect((await second.writer.set(LOCATION, 's', 'attic')).stderr).toMatch(/commitFailed/);
    expect((await second.snmp.walk('.1.3.6.1.2.1.25.2.3.1.3')).stdout).toContain('STRING: "/"');
    expect(second.log()).toMatch(/warn.*another agentxd uses the state folder .*persistentDir/);
    expect(await second.stop()).toBe(0);
    expect(await needy.ended).toBe(1);
    expect(needy.log()).toMatch(/SNMPv3 users are configured, but another agentxd/);
    expect(files()).toEqual(before);
    expect((await statusOf(first)).pid).toBe(first.pid);
    await first.snmp.get('.1.3.6.1.4.1.8072.9999.0');
    await first.stop('SIGKILL');
    await (await spawn()).waitForLog(/ready: /);
    expect(stored().boots).toBe(2);
  });

  it.skipIf(lacksOtherUser()).each(['state.json', 'lock'])(
    "does not start without stored exclusions when %s in its folder is root's",
    async (name) => {
      const { spawn, stateFile } = host({ [`state/${name}`]: '{"format":1,"sections":{}}' });
      for (const path of ['..', '../..']) chmodSync(join(stateFile, path), 0o777);
      chmodSync(join(stateFile, '..', name), 0o600);
      const daemon = await spawn('', { wrapper: AS_NOBODY });
      expect(await daemon.ended).toBe(1);
      expect(daemon.log()).toMatch(new RegExp(`permission denied on .*/${name}; chown`));
    },
  );

  it('opens format 1', async () => {
    const fixture = readFileSync(new URL('../state/fixtures/format-1.json', import.meta.url));
    const daemon = await host({ 'state/state.json': fixture }).start(
      user('admin', 'admin-secret') + user('other', 'other-secret'),
    );
    expect(hexOf(await daemon.snmp.value(ENGINE_ID))).toBe('8000000001020304');
    expect(await daemon.snmp.value(ENGINE_BOOTS)).toBe('INTEGER: 2');
    expect(await daemon.snmp.value('.1.3.6.1.2.1.1.6.0')).toBe('STRING: "rack 4"');
    expect(await login(daemon, 'made', 'made-secret')).toBe(WELCOME);
    expect(await login(daemon, 'admin', 'changed-secret')).toBe(WELCOME);
    expect(await login(daemon, 'other', 'other-secret')).toMatch(/Unknown user name/);
  });

  it.each([
    ['{"format":1,"sections":{"usm":{"engineId":"80000', /not JSON/],
    ['{"format":1,"sections":{"usm":{"engineId":"8000000001","boots":0,"users":[]}}}', /in "usm", boots is not/],
    ['{"format":1,"sections":{"system":[]}}', /in "system"/],
  ])('refuses to start on %s, and keeps it', async (content, cause) => {
    const { spawn, stateFile } = host({ 'state/state.json': content });
    const daemon = await spawn();
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toMatch(cause);
    expect(readFileSync(stateFile, 'utf8')).toBe(content);
  });

  it('serves communities alone from a folder that cannot be written', async () => {
    const { start, spawn } = host({ state: 'a file where the folder should be' });
    const daemon = await start('');
    expect(await ping(daemon.snmp)).toBe(WELCOME);
    expect(await daemon.snmp.value(ENGINE_BOOTS)).toMatch(/No Such Instance/);
    expect(daemon.log().match(/state cannot be stored/g)).toHaveLength(1);
    expect(await daemon.reload({ config: ADMIN })).toBe(false);
    await daemon.stop();
    const withUsers = await spawn();
    expect(await withUsers.ended).toBe(1);
    expect(withUsers.log()).toMatch(/SNMPv3 users are configured, but state cannot be stored/);
  });

  it('refuses a user past the limit, until another is deleted', async () => {
    const engineId = '8000000102';
    const users = Array.from({ length: 5000 }, (_, i) => ({ engineId, name: `u${i}`, status: 'active', public: '' }));
    const state = JSON.stringify({ format: 1, sections: { usm: { engineId, boots: 1, users } } });
    const daemon = await host({ 'state/state.json': state }).start();
    expect((await snmpusm(daemon, 'create', 'made', 'admin')).stderr).toMatch(/resourceUnavailable/);
    await snmpusm(daemon, 'delete', 'u7');
    await snmpusm(daemon, 'create', 'made', 'admin');
    expect(await login(daemon, 'made', 'admin-secret')).toBe(WELCOME);
  });

  it('holds SNMPv3 back until boots are stored', async () => {
    const { start, stateFile } = host();
    mkdirSync(`${stateFile}.new`, { recursive: true });
    const daemon = await start();
    expect(await ping(asUser(daemon, 'admin', 'admin-secret').with('-t', '0.3'))).toMatch(/Timeout/);
    expect(await ping(daemon.snmp)).toBe(WELCOME);
    rmdirSync(`${stateFile}.new`);
    await daemon.waitForLog(/SNMPv3 is on/);
    expect(await login(daemon, 'admin', 'admin-secret')).toBe(WELCOME);
  });
});
