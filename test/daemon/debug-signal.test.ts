import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { NO_DEBUGGER_FLAG } from '../../src/os/no-debugger.js';
import { agentxdPath, startDaemon } from '../support/daemon.js';
import { openNetworkNamespace, lacksNetworkNamespace } from '../support/network-namespace.js';
import { run, startProcess } from '../support/process.js';
import { lacksProgram, projectRoot } from '../support/requirements.js';
import { built, scratchFolder } from '../support/scratch.js';

/** Loaded before any code of ours: it signals its own process, and gives a debugger the time to open. */
const EARLY_SIGNAL = `
  if (require('node:worker_threads').isMainThread) {
    process.kill(process.pid, 'SIGUSR1');
    for (const end = Date.now() + 200; Date.now() < end; );
    process.on('exit', () => console.error('at exit: ' + require('node:inspector').url()));
  }`;
const PLUGIN = `
  import { url } from 'node:inspector';
  export default { name: 'p', async setup() {
    process.kill(process.pid, 'SIGUSR1');
    await new Promise((resolve) => setTimeout(resolve, 200));
    console.log('in the plugin: ' + url());
  } };`;

async function withEarlySignal() {
  const network = await openNetworkNamespace();
  onTestFinished(async () => void (await network.close()));
  const folder = scratchFolder({ 'early.cjs': EARLY_SIGNAL, 'plugin.mjs': PLUGIN });
  const env = { ...process.env, NODE_OPTIONS: `--require ${folder}/early.cjs` };
  const start = (...command: string[]) => {
    const started = startProcess(network.wrapper[0], [...network.wrapper.slice(1), ...command], { env });
    onTestFinished(async () => void (await started.stop()));
    return started;
  };
  return { ...network, folder, env, start };
}

describe.skipIf(lacksNetworkNamespace() || lacksProgram('busybox', 'busybox'))('SIGUSR1 opens no debugger', () => {
  test.each([[[]], [['busybox', 'sh']]])('before the code of a command runs (%j)', async (shell) => {
    const command = (await withEarlySignal()).start(...shell, agentxdPath, '--version');
    expect(await command.ended).toBe(0);
    expect(command.log()).toMatch(/^agentxd \d[^]*at exit: undefined/m);
    expect(command.log()).not.toContain('Debugger listening');
  });

  test('that stays, where Node was started without our flag', async () => {
    const command = (await withEarlySignal()).start(process.execPath, agentxdPath, '--version');
    await command.ended;
    expect(command.log()).toMatch(/Debugger listening[^]*at exit: undefined/);
  });

  test('in `run` or its plugin, early or late', async () => {
    const { start, folder, wrapper } = await withEarlySignal();
    const { socket } = await startDaemon({ wrapper });
    const command = start(agentxdPath, 'run', '-x', socket, join(folder, 'plugin.mjs'));
    await command.waitForLog(/in the plugin: undefined/);
    command.child.kill('SIGUSR1');
    expect(await command.stop()).toBe(0);
    expect(command.log()).not.toContain('Debugger listening');
  });

  test('in the probe, from its start', async () => {
    const { start, shell } = await withEarlySignal();
    const script = `
      import { ProbeProcess } from ${built('subagents/host/system/probe-process.js')};
      const probe = new ProbeProcess();
      // Before Node has blocked it, the signal ends a process.
      const isCaught = () => /SigCgt:.*[2367abef]..$/m.test(fs.readFileSync('/proc/' + probe.child.pid + '/status', 'utf8'));
      while (!isCaught());
      setInterval(() => probe.child.kill('SIGUSR1'), 1);
      await probe.ready;
      console.log(JSON.stringify(await probe.perform({ name: 'size', path: '/dev/null' })));`;
    await start('env', 'NODE_OPTIONS=', process.execPath, '--input-type=module', '-e', script).waitForLog(/"value":0/);
    expect(await shell('ss -Hlnt')).toBe('');
  });
});

test('the demo starts with the flag', () => {
  expect(JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8')).scripts.start).toContain(NO_DEBUGGER_FLAG);
});

test('importing the SDK leaves signals alone', async () => {
  const imports = ['sdk/index', 'master/inline/testing', 'client/index'].map(
    (name) => `import ${built(`src/${name}.js`)};`,
  );
  const script = `${imports.join('')} console.log(process.eventNames().filter((name) => /^SIG/.test(String(name))));`;
  expect((await run(process.execPath, ['--input-type=module', '-e', script])).stdout).toBe('[]\n');
});
