import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listenStream } from '../../src/transport/stream-server.js';
import { lacksRoot } from '../support/requirements.js';
import { built, nodeScript, runCommand, scratchFolder } from '../support/scratch.js';

async function listen(path, permissions?) {
  const server = await listenStream({ transport: 'unix', path }, { permissions }, (socket) => socket.end('hello'));
  onTestFinished(server.close);
  return server;
}
const greeting = async (path) => String(await once(connect(path), 'data'));
const modeOf = (path) => statSync(path).mode & 0o7777;

describe('a Unix socket', () => {
  it('is private, in folders that are made for it, and goes on close', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'a/b/s');
    const server = await listen(path);
    expect([path, join(folder, 'a/b'), join(folder, 'a'), folder].map(modeOf)).toEqual([0o600, 0o755, 0o755, 0o700]);
    await server.close();
    expect(existsSync(path)).toBe(false);
  });

  it('replaces a stale socket but not a live one', async () => {
    const path = join(scratchFolder(), 's');
    spawnSync(process.execPath, [
      '-e',
      'net.createServer().listen(process.argv[1], () => process.kill(process.pid, 9))',
      path,
    ]);
    expect(existsSync(path)).toBe(true);
    await listen(path);
    await expect(listen(path)).rejects.toThrow('already in use');
    expect(await greeting(path)).toBe('hello');
  });

  it('leaves a file alone', async () => {
    const path = join(scratchFolder({ s: 'precious' }), 's');
    await expect(listen(path)).rejects.toThrow('not a socket');
    expect(readFileSync(path, 'utf8')).toBe('precious');
  });

  it('takes the longest path that C peers can, and no longer', async () => {
    const path = `${scratchFolder()}/`.padEnd(107, 's');
    await listen(path);
    expect(statSync(path).isSocket()).toBe(true);
    await expect(listen(`${path}s`)).rejects.toThrow('108 bytes');
  });

  it('does not change a folder that serves others', async () => {
    const [full, sticky] = [scratchFolder({ other: '' }), scratchFolder()];
    chmodSync(sticky, 0o1700);
    for (const folder of [full, sticky]) await listen(join(folder, 's'), { socketMode: 0o660, folderMode: 0o750 });
    expect([full, sticky].map(modeOf)).toEqual([0o700, 0o1700]);
  });

  it.skipIf(lacksRoot())('is handed to a group with its folder, and taken back', async () => {
    const folder = scratchFolder();
    const path = join(folder, 's');
    const server = await listen(path, { socketMode: 0o660, folderMode: 0o750, user: 'root', group: '4321' });
    expect([modeOf(path), statSync(path).gid, modeOf(folder), statSync(folder).gid]).toEqual([
      0o660, 4321, 0o750, 4321,
    ]);
    await server.setPermissions();
    expect(modeOf(path)).toBe(0o600);
  });

  it('accepts again after running out of descriptors', async () => {
    const script = `
      import { once } from 'node:events';
      import { closeSync, openSync } from 'node:fs';
      import { connect } from 'node:net';
      import { listenStream } from ${built('src/transport/stream-server.js')};
      const path = ${JSON.stringify(join(scratchFolder(), 's'))};
      const server = await listenStream({ transport: 'unix', path }, {}, (socket) => socket.end('hello'));
      const held = [];
      try { for (;;) held.push(openSync('/dev/null')); } catch {}
      closeSync(held.pop());
      await once(connect(path).resume(), 'close');
      held.forEach((fd) => closeSync(fd));
      console.log(String(await once(connect(path), 'data')));
      await server.close();`;
    const { stdout } = await runCommand(['sh', '-c', 'ulimit -n 100 && exec "$@"', 'sh', ...nodeScript(script)]);
    expect(stdout).toBe('hello\n');
  });
});
