import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, mkdirSync, openSync, readSync, writeSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { startProcess } from './process.js';
import { lacks } from './requirements.js';

export const lacksMountNamespace = () =>
  lacks(
    spawnSync('unshare', ['--mount', 'true']).status === 0 && existsSync('/dev/fuse'),
    'run as root, where mount namespaces and /dev/fuse are allowed',
  );

/** A mount namespace that goes, with its mounts, when the test ends. */
export async function mountNamespace() {
  const holder = startProcess('unshare', ['--mount', '--propagation', 'private', 'sh', '-c', 'echo made; exec cat'], {
    stdio: 'pipe',
  });
  onTestFinished(async () => void (await holder.stop()));
  await holder.waitForLog(/made/);
  const wrapper = ['nsenter', `--mount=/proc/${holder.pid}/ns/mnt`];

  async function inside(command: string[], ...files: number[]) {
    const child = spawn(wrapper[0], [...wrapper.slice(1), ...command], { stdio: ['ignore', 1, 2, ...files] });
    const [status] = await once(child, 'exit');
    if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}`);
  }
  async function mount(path: string, type: string, options: string, ...files: number[]) {
    mkdirSync(path, { recursive: true });
    await inside(['mount', '-i', '-n', '-c', '-t', type, '-o', options, 'test', path], ...files);
  }
  return {
    /** Put before a command, it runs the command in the namespace. */
    wrapper,
    inside,
    tmpfs: (path: string, size = '1m') => mount(path, 'tmpfs', `size=${size}`),
    unmount: (path: string) => inside(['umount', '-i', '-n', '-c', '-l', path]),
    /** A mount on which every call hangs, until `answer` is called. */
    async hungMount(path: string) {
      const device = openSync('/dev/fuse', constants.O_RDWR | constants.O_NONBLOCK);
      let timer: NodeJS.Timeout | undefined;
      onTestFinished(() => {
        clearInterval(timer);
        closeSync(device);
      });
      await mount(path, 'fuse.glusterfs', 'fd=3,rootmode=40000,user_id=0,group_id=0,allow_other', device);
      return { answer: (usage: FuseUsage) => void (timer = setInterval(() => answerFuse(device, usage), 5)) };
    },
  };
}

interface FuseUsage {
  /** In blocks of 4,096 bytes. */
  total: bigint;
  free: bigint;
}

const Opcode = { init: 26, statfs: 17 };
const NEEDS_NO_REPLY = [2, 36, 42];
const ENOSYS = 38;
const request = Buffer.alloc(256 * 1024);

/** As much of fuse(4) as statfs takes. */
function answerFuse(device: number, { total, free }: FuseUsage) {
  try {
    readSync(device, request);
  } catch {
    return;
  }
  const opcode = request.readUInt32LE(4);
  if (NEEDS_NO_REPLY.includes(opcode)) return;
  const body = {
    [Opcode.init]: [Uint32Array.of(7, 22, 0, 0, 0, 4096)],
    [Opcode.statfs]: [
      BigUint64Array.of(total, free, free, 1000n, 750n),
      Uint32Array.of(4096, 255, 4096),
      new Uint32Array(7),
    ],
  }[opcode];
  const parts = (body ?? []).map((part) => Buffer.from(part.buffer));
  const reply = Buffer.concat([Buffer.alloc(8), request.subarray(8, 16), ...parts]);
  reply.writeUInt32LE(reply.length, 0);
  reply.writeInt32LE(body ? 0 : -ENOSYS, 4);
  writeSync(device, reply);
}
