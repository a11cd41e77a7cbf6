import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxdPath, startDaemon } from '../../support/daemon.js';
import { startProcess } from '../../support/process.js';
import { lacksRoot, lacksSnmpTools } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';

/** Under .ARC: a stored scalar, a stored table, and a scalar whose Set fails. */
const PLUGIN = `export default {
  name: 'keeper',
  setup(agent, { arc }) {
    const { store } = agent;
    const root = '.1.3.6.1.9.' + arc;
    agent.scalar({ oid: root + '.1', type: 'Integer32' }, { get: () => store.get('n') ?? 0, set: (n) => store.set('n', n) });
    const columns = { status: { id: 2, type: 'RowStatus', access: 'read-create' } };
    agent.liveTable({ oid: root + '.2', index: [{ name: 'id', type: 'Integer32' }], columns }, { stored: true });
    const fail = () => new Promise((_, reject) => setTimeout(reject, 200, new Error('no')));
    agent.scalar({ oid: root + '.3', type: 'Integer32' }, { get: () => undefined, set: fail });
    if (arc === '1') agent.onStop(() => store.set('stopped', 'x'.repeat(1 << 20)));
  },
};`;
const [NUMBER, STATUS] = ['.1.3.6.1.9.1.1.0', '.1.3.6.1.9.1.2.1.2'];
const STORED = ['7', '1'];
const values = async (daemon, arc = 1) =>
  (await daemon.snmp.with('-Oqv').walk(`.1.3.6.1.9.${arc}`)).lines.filter((line) => !line.startsWith('No more'));

describe.skipIf(lacksSnmpTools())("a plugin's store", () => {
  test('outlives the plugin and the daemon, is its own, and is undone with a Set', async () => {
    const folder = scratchFolder();
    const file = join(folder, 'state/plugin-a.json');
    const config = 'subagent a p.mjs arc=1\nsubagent b p.mjs arc=2';
    const start = async () => {
      const daemon = await startDaemon({ folder, files: { 'p.mjs': PLUGIN }, config });
      await daemon.waitForLog(/b: the plugin is running/);
      return daemon;
    };
    const first = await start();
    const [, pid] = await first.waitForLog(/a: the plugin is running, as process (\d+)/);
    expect((await first.writer.set(NUMBER, 'i', 7, `${STATUS}.1`, 'i', 4)).code).toBe(0);
    const written = readFileSync(file, 'utf8');
    const failed = await first.writer.set(NUMBER, 'i', 8, `${STATUS}.2`, 'i', 4, '.1.3.6.1.9.2.3.0', 'i', 1);
    expect([failed.stderr, readFileSync(file, 'utf8')]).toEqual([expect.stringContaining('commitFailed'), written]);

    const from = first.log().length;
    process.kill(Number(pid), 'SIGKILL');
    await first.waitForLog(/a: the plugin is running/, from);
    expect([await values(first), await values(first, 2)]).toEqual([STORED, ['0']]);
    await first.stop();
    expect(readdirSync(join(folder, 'state')).filter((name) => name.startsWith('plugin'))).toEqual(['plugin-a.json']);
    const stopped = readFileSync(file, 'utf8');
    expect(stopped.length).toBeGreaterThan(1 << 20);

    writeFileSync(file, '{');
    const second = await start();
    await second.waitForLog(/a: \S+plugin-a.json is damaged/);
    expect(readFileSync(file, 'utf8')).toBe('{');
    writeFileSync(file, stopped);
    await second.waitForLog(/a: the plugin is running/);
    expect(await values(second)).toEqual(STORED);
    await second.stop();
  });

  test.skipIf(lacksRoot())('is written by the daemon for a plugin of another user', async () => {
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    const daemon = await startDaemon({
      folder,
      files: { 'p.mjs': PLUGIN },
      config: 'subagent -user nobody a p.mjs arc=1',
    });
    await daemon.waitForLog(/the plugin is running/);
    expect((await daemon.writer.set(NUMBER, 'i', 7)).code).toBe(0);
    expect(statSync(join(folder, 'state/plugin-a.json'))).toMatchObject({ uid: 0, mode: 0o100600 });
    await daemon.stop();
  });

  test('under agentxd run is in --state-dir, or else in STATE_DIRECTORY', async () => {
    const daemon = await startDaemon({ files: { 'p.mjs': PLUGIN } });
    const kept = join(daemon.folder, 'kept');
    const run = async (flags: string[], STATE_DIRECTORY = '') => {
      const args = [agentxdPath, 'run', 'p.mjs', 'arc=1', '-x', daemon.socket, ...flags];
      const plugin = startProcess(process.execPath, args, {
        cwd: daemon.folder,
        env: { ...process.env, STATE_DIRECTORY },
      });
      onTestFinished(async () => void (await plugin.stop()));
      await plugin.waitForLog(/registered/);
      return plugin;
    };
    const first = await run(['--state-dir', 'kept']);
    await daemon.writer.set(NUMBER, 'i', 7, `${STATUS}.1`, 'i', 4);
    await first.stop();
    await run([], kept);
    expect([await values(daemon), readdirSync(kept)]).toEqual([STORED, ['plugin-keeper.json']]);
  });
});
