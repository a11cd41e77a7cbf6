import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createLogger } from '../../src/log/output.js';
import { lacksNetworkNamespace } from '../support/network-namespace.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram } from '../support/requirements.js';
import { built, nodeScript, runCommand, scratchFolder } from '../support/scratch.js';

const FORGERY = 'a %s\n<0>b\x1b[2J\x9b';
const withoutTimes = (text) => text.replace(/^\d{4}-\S+Z /gm, '');
const read = (path) => withoutTimes(readFileSync(path, 'utf8'));
const logging = (target, body, before = '') =>
  nodeScript(`
    import { createLogger } from ${built('src/log/output.js')};
    ${before}
    const log = createLogger({ targets: [${JSON.stringify(target)}] });
    ${body}`);

describe('log files', () => {
  it('get the priorities that each asks for, one line a message', () => {
    const folder = scratchFolder({ all: 'old\n' });
    const [all, some] = [join(folder, 'all'), join(folder, 'some')];
    const log = createLogger({
      targets: [
        { kind: 'file', path: all },
        { kind: 'file', path: some, priorities: { from: 4, to: 4 } },
      ],
    });
    log.debug('hidden');
    log.info(FORGERY);
    log.warn('w');
    log.error('e');
    log.close();
    expect([read(all), read(some)]).toEqual(['a %s\\n<0>b\\x1b[2J\\x9b\nwarning: w\nerror: e\n', 'warning: w\n']);
  });

  it('are appended to, reopened, and can hold JSON', () => {
    const path = join(scratchFolder({ log: 'old\n' }), 'log');
    const log = createLogger({ targets: [{ kind: 'file', path }], append: true, json: true, debug: true });
    renameSync(path, `${path}.1`);
    log.reopen();
    log.debug(FORGERY);
    log.close();
    expect(read(`${path}.1`)).toBe('old\n');
    expect(JSON.parse(read(path))).toMatchObject({ level: 'debug', msg: 'a %s\n<0>b\\x1b[2J\\x9b' });
  });

  it('may be on a full disk, but not in a missing folder', async () => {
    const { stdout } = await runCommand(
      logging({ kind: 'file', path: '/dev/full' }, "log.error('x'); console.log('alive')"),
    );
    expect(stdout).toBe('alive\n');
    expect(() => createLogger({ targets: [{ kind: 'file', path: join(scratchFolder(), 'a/b') }] })).toThrow(
      'cannot open',
    );
  });
});

describe('standard output', () => {
  it('carries priorities only when it is the journal', async () => {
    const claim = (fd) =>
      `const { dev, ino } = (await import('node:fs')).fstatSync(${fd}); process.env.JOURNAL_STREAM = dev + ':' + ino;`;
    const outputs = await Promise.all(
      [1, 2].map((fd) => runCommand(logging({ kind: 'stdout' }, "log.warn('a\\n<0>b'); process.exit()", claim(fd)))),
    );
    expect(outputs.map(({ stdout }) => withoutTimes(stdout))).toEqual(['<4>a\\n<0>b\n', 'warning: a\\n<0>b\n']);
  });

  it.skipIf(lacksProgram('script', 'bsdutils'))('keeps a stack readable on a terminal', async () => {
    const [, , , source] = logging({ kind: 'stdout' }, "log.error('a\\nb')");
    const env = { ...process.env, NODE: process.execPath, SOURCE: source };
    const { stdout } = await runCommand(['script', '-qc', '"$NODE" --input-type=module -e "$SOURCE"', '/dev/null'], {
      env,
    });
    expect(stdout).toMatch(/^\d\d:\d\d:\d\d error: a\r\n {7}\| b\r\n$/);
  });

  it.each([
    ['socket', []],
    ['pipe', ['sh', '-c', '"$@" | cat', 'sh']],
  ])('never waits for a stalled %s, and accounts for every line', async (_, wrapper) => {
    const flood =
      "for (let i = 0; i < 5000; i++) log.info('x'.repeat(1000)); console.error('alive'); process.stdin.resume();";
    const [program, ...args] = [...wrapper, ...logging({ kind: 'stdout' }, flood)];
    const child = spawn(program, args);
    await once(child.stderr, 'data');
    let text = '';
    for await (const chunk of child.stdout) if ((text += chunk).includes('dropped')) child.stdin.end();
    const dropped = Number(/(\d+) log messages were dropped/.exec(text)[1]);
    expect(text.match(/ x{1000}\n/g).length + dropped).toBe(5000);
  });

  it('may be closed', async () => {
    const [program, ...args] = logging({ kind: 'stdout' }, "log.info('a'); setImmediate(() => log.info('b'));");
    const child = spawn(program, args);
    child.stdout.destroy();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});

describe.skipIf(
  lacksNetworkNamespace() ||
    lacksProgram('busybox', 'busybox') ||
    lacksProgram('logger', 'bsdutils') ||
    lacksProgram('python3', 'python3'),
)('syslog', () => {
  const SYSLOGD = `
import socket, subprocess, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind('/dev/log')
listener.settimeout(30)
subprocess.run(sys.argv[1:])
for _ in range(3): print(listener.recv(9000).decode().strip())`;
  const TARGET = { kind: 'syslog', facility: 'local3' };
  const inPrivate = (setUp: string, command: string[], env = process.env) =>
    runCommand(['unshare', '--map-root-user', '--mount', 'sh', '-ec', `${setUp}; exec "$@"`, 'sh', ...command], {
      env,
    });

  it.each(['logger', 'busybox'])('gets each line with its priority through %s, up to the last', async (program) => {
    const folder = scratchFolder({ null: '' });
    symlinkSync(findProgram(program)!, join(folder, 'logger'));
    const { stdout } = await inPrivate(
      `mount --bind /dev/null ${folder}/null; mount -t tmpfs none /dev; touch /dev/null; mount --bind ${folder}/null /dev/null`,
      ['python3', '-c', SYSLOGD, ...logging(TARGET, "log.info('-a $(b) %s'); log.error(' <c>'); log.warn('d');")],
      { ...process.env, PATH: `${folder}:${process.env.PATH}` },
    );
    expect(stdout.replace(/>.* agentxd\[\d+\]:/g, '>')).toBe('<158> -a $(b) %s\n<155>  <c>\n<156> d\n');
  });

  it('gives way to standard error where there is no logger', async () => {
    const { stderr } = await inPrivate(
      'mount -t tmpfs none /mnt; cp "$1" /mnt/node; shift; set -- /mnt/node "$@"; mount -t tmpfs none /usr/bin; PATH=/mnt',
      logging(TARGET, "log.info('a');"),
    );
    expect(withoutTimes(stderr)).toMatch(/^warning: .*needs the logger program.*\na\n$/);
  });

  it('says so when logger fails', async () => {
    const folder = scratchFolder({ logger: '#!/bin/sh\nexit 3' });
    chmodSync(join(folder, 'logger'), 0o755);
    const [node, ...args] = logging(TARGET, "log.info('a'); setInterval(() => {}, 1000);");
    const program = startProcess(node, args, { env: { PATH: folder } });
    onTestFinished(async () => void (await program.stop()));
    expect((await program.waitForLog(/messages to syslog are being lost.*/))[0]).toContain('exited with status 3');
  });
});
