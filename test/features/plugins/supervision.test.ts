import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startDaemon } from '../../support/daemon.js';
import { lacksRoot, lacksSnmpTools } from '../../support/requirements.js';

const ROOT = '.1.3.6.1.9';
const isAlive = (pid: number) =>
  existsSync(`/proc/${pid}`) && !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));

/** Serves `expression` at .ARC.1.0, its process ID at .ARC.2.0, and runs `action` when .ARC.3.0 is set. */
const body = (arc: number, expression = '1', action = '') => `({
  name: 'own name',
  setup(agent, options) {
    agent.scalar({ oid: '${ROOT}.${arc}.1', type: 'DisplayString' }, { get: () => String(${expression}) });
    agent.scalar({ oid: '${ROOT}.${arc}.2', type: 'Integer32' }, { get: () => process.pid });
    agent.scalar({ oid: '${ROOT}.${arc}.3', type: 'Integer32' }, { get: () => 0, done: () => setImmediate(() => { ${action} }) });
    agent.onStop(() => console.log('goodbye'));
  },
})`;
const plugin = (...args: Parameters<typeof body>) =>
  `import { defineSubagent } from 'agentxd';\nexport default defineSubagent${body(...args)};\n`;

async function startWith(source: string, line = 'subagent subject plugin.ts') {
  const files = { 'plugin.ts': source, 'healthy.mjs': `export default ${body(2)}` };
  const daemon = await startDaemon({ files, config: `${line}\nsubagent healthy healthy.mjs` });
  const pidOf = async (arc = 1) => Number((await daemon.snmp.value(`${ROOT}.${arc}.2.0`)).split(' ')[1]);
  await daemon.waitForLog(/healthy: the plugin is running/);
  await daemon.waitForLog(/subject: the plugin/);
  return { ...daemon, pidOf, act: () => daemon.writer.set(`${ROOT}.1.3.0`, 'i', 1) };
}

describe.skipIf(lacksSnmpTools())('a plugin', () => {
  test('in CommonJS runs its top level once', async () => {
    const source = `console.log('top level');\nmodule.exports = require('agentxd').defineSubagent${body(1)};`;
    const daemon = await startDaemon({ files: { 'plugin.js': source }, config: 'subagent subject plugin.js' });
    await daemon.waitForLog(/subject: the plugin is running/);
    expect(daemon.log().match(/top level/g)).toHaveLength(1);
  });

  test('loads in every form, from a folder where agentxd is not installed', async () => {
    const files = {
      'a.ts': `import { word } from './helper.js';\nenum Unerasable { yes }\n${plugin(1, 'word + Unerasable.yes + options.text')}`,
      'helper.ts': "export const word: string = 'ts';",
      'b.js': plugin(2, "'esm'"),
      'c.cjs': `module.exports = require('agentxd').defineSubagent${body(3, "'cjs'")};`,
      'with space/index.ts': plugin(4, "'folder'"),
      'node_modules/@acme/snmp/package.json':
        '{ "name": "@acme/snmp", "type": "module", "exports": { "import": "./main.js" } }',
      'node_modules/@acme/snmp/main.js': plugin(5, "'package'"),
    };
    const lines = ['a a.ts "text= x=y"', 'b ./b.js', 'c $DIR/c.cjs', 'd "with space"', 'e @acme/snmp'];
    const daemon = await startDaemon({ files, config: lines.map((line) => `subagent ${line}`).join('\n') });
    for (const name of 'abcde')
      expect((await daemon.waitForLog(RegExp(`${name}: the plugin (.*)`)))[1], daemon.log()).toMatch(/^is running/);
    const { lines: values } = await daemon.snmp.with('-Oqv').get(...[1, 2, 3, 4, 5].map((arc) => `${ROOT}.${arc}.1.0`));
    expect(values).toEqual(['"ts0 x=y"', '"esm"', '"cjs"', '"folder"', '"package"']);
  });

  test.each([
    ['throws', "throw new Error('boom');", /subject: Error: boom\\n +at \S+ \(\S+plugin\.ts:7:/, ''],
    ['rejects', "void Promise.reject(new Error('boom'));", /subject: Error: boom/, ''],
    ['exits', 'process.exit(3);', /subject: the plugin exited with status 3/, ''],
    ['spins', 'for (;;);', /subject: the plugin was killed because it was stuck/, ''],
    [
      'leaks',
      'const kept = []; setInterval(() => kept.push(Buffer.alloc(2e7, 1)), 20);',
      /subject: uses more than 300 MB/,
      '-memory 300',
    ],
  ])('that %s is restarted, and the others keep answering', async (_, action, complaint, flags) => {
    const daemon = await startWith(plugin(1, '1', action), `subagent ${flags} subject plugin.ts`);
    const [first, healthy] = [await daemon.pidOf(), await daemon.pidOf(2)];
    const from = daemon.log().length;
    await daemon.act();
    expect(await daemon.pidOf(2)).toBe(healthy);
    await daemon.waitForLog(complaint);
    await daemon.waitForLog(/subject: the plugin is running/, from);
    expect([first, NaN]).not.toContain(await daemon.pidOf());
    expect([isAlive(first), await daemon.pidOf(2)]).toEqual([false, healthy]);
  });

  test.each([
    ['is missing', '', 'nowhere.ts', /subject: cannot read \S+nowhere\.ts; check the path/],
    ['names no package', '', 'nowhere', /subject: there is no file or package "nowhere"/],
    ['has a syntax error', '\n\nconst = 1;', 'plugin.ts', /subject: [^]*plugin\.ts:3/],
    ['exports nothing', 'export const x = 1;', 'plugin.ts', /subject: plugin\.ts exports no subagent/],
    [
      'fails in setup',
      "export default { name: 'x', async setup() { throw new Error('no database'); } };",
      'plugin.ts',
      /subject: Error: no database/,
    ],
  ])('that %s says so, and the daemon runs', async (_, source, path, complaint) => {
    const daemon = await startWith(source, `subagent subject ${path}`);
    expect(daemon.log()).toMatch(complaint);
    expect(await daemon.snmp.value(`${ROOT}.2.1.0`)).toBe('STRING: "1"');
  });

  test('prints under its name, and cannot flood the log', async () => {
    const action = "agent.log.warn('by log'); console.log('by \\x1b[2Jconsole'); console.error('x\\n'.repeat(50000));";
    const daemon = await startWith(plugin(1, '1', action));
    await daemon.act();
    await daemon.waitForLog(/subject: prints too fast/);
    await daemon.waitForLog(/subject: by \S+console/);
    expect(daemon.log()).toContain('warning: subject: by log');
    expect(daemon.log()).not.toContain('\x1b');
    expect(daemon.log().split('\n').length).toBeLessThan(25_000);
  });

  test.each([
    ['SIGTERM', ''],
    ['SIGKILL', ''],
    ['SIGKILL', 'for (;;);'],
  ] as const)('and its children do not outlive a master ended by %s (%s)', async (signal, action) => {
    const source = `import { spawn } from 'node:child_process';\nconst child = spawn('sleep', ['600']);\n${plugin(1, 'child.pid', action)}`;
    const daemon = await startWith(source);
    const pids = [await daemon.pidOf(), Number(/\d+/.exec(await daemon.snmp.value(`${ROOT}.1.1.0`))![0])];
    expect(pids.map(isAlive)).toEqual([true, true]);
    await daemon.act();
    await daemon.stop(signal);
    await expect.poll(() => pids.filter(isAlive)).toEqual([]);
    expect(daemon.log().includes('subject: goodbye')).toBe(signal === 'SIGTERM');
  });

  test('is restarted by a reload only when its line has changed', async () => {
    const daemon = await startWith(plugin(1, 'options.word'));
    const healthy = await daemon.pidOf(2);
    await daemon.reload({ config: 'subagent subject plugin.ts word=new\nsubagent healthy healthy.mjs' });
    await expect.poll(() => daemon.snmp.value(`${ROOT}.1.1.0`)).toBe('STRING: "new"');
    expect(await daemon.pidOf(2)).toBe(healthy);
  });

  test('opens a new session after a manager has closed its own', async () => {
    const daemon = await startWith(plugin(1));
    const pid = await daemon.pidOf();
    const [, index] = /\.3((?:\.\d+){2}) = STRING: "subject/.exec(
      (await daemon.snmp.walk('.1.3.6.1.2.1.74.1.3.2.1.3')).stdout,
    )!;
    expect((await daemon.writer.set(`.1.3.6.1.2.1.74.1.3.2.1.4${index}`, 'i', 2)).code).toBe(0);
    await expect.poll(daemon.pidOf).toBe(pid);
  });

  test.skipIf(lacksRoot())("runs as another user, with none of root's groups", async () => {
    const daemon = await startDaemon({
      files: { 'plugin.ts': plugin(1, '[process.getuid(), ...process.getgroups()]') },
    });
    chmodSync(daemon.folder, 0o755);
    await daemon.reload({ config: `subagent -user nobody subject ${join(daemon.folder, 'plugin.ts')}` });
    await expect.poll(() => daemon.snmp.value(`${ROOT}.1.1.0`)).toBe('STRING: "65534,65534"');
  });
});
