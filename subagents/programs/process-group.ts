import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { keepGroup } from './keeper.js';
import { closePipe, type Pipe, takePipe } from './pipes.js';
import { CannotStart, checkProgram } from './program-check.js';
import { within } from './within.js';

/** Time for a trap to remove a lock file, and for sudo to pass the signal on. */
const TERM_GRACE_MS = 300;

export interface Account {
  readonly uid: number;
  readonly name?: string;
  readonly gid?: number;
  readonly home?: string;
}

export interface Launch {
  /** The program's path, which is not looked for in PATH, and its arguments. */
  readonly argv: readonly string[];
  readonly user?: Account;
  /** Without it, standard input is /dev/null. */
  readonly hasInput?: boolean;
  onOutput(chunk: Buffer): void;
  /** Without it, standard error is part of the output. */
  onErrorOutput?(chunk: Buffer): void;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

/** A program and everything that it starts. */
export class ProcessGroup {
  /** Of the program itself. */
  readonly exited: Promise<Exit>;
  /** Resolves when nothing in the group can print any more. */
  readonly outputEnded: Promise<unknown>;
  readonly input: Writable | undefined;
  hasExited = false;
  private readonly streams: Socket[] = [];
  private letGo: (() => void) | undefined;

  private constructor(
    private readonly child: ChildProcess,
    launch: Launch,
    [input, output, errors]: readonly (Pipe | undefined)[],
  ) {
    this.letGo = keepGroup(this.pid);
    this.exited = new Promise((resolve) =>
      child.once('exit', (code, signal) => {
        this.hasExited = true;
        resolve({ code, signal });
      }),
    );
    this.input = this.adopt(input ? ourEnd(input, 'writeFd') : child.stdin);
    const stdout = this.adopt(output ? ourEnd(output, 'readFd') : child.stdout)?.on('data', launch.onOutput);
    const stderr = this.adopt(errors ? ourEnd(errors, 'readFd') : child.stderr);
    stderr?.on('data', launch.onErrorOutput ?? launch.onOutput);
    this.outputEnded = Promise.all(
      [stdout, stderr].map((stream) => stream && new Promise((resolve) => stream.once('close', resolve))),
    );
  }

  /** Rejects with CannotStart. */
  static async start(launch: Launch): Promise<ProcessGroup> {
    const [program = '', ...args] = launch.argv;
    checkProgram(program);
    const input = launch.hasInput ? await takePipe() : undefined;
    const output = await takePipe();
    const errors = launch.onErrorOutput && (await takePipe());
    try {
      const child = spawn(program.includes('/') ? program : `./${program}`, args, {
        ...identityOf(launch.user),
        detached: true,
        stdio: [
          input?.readFd ?? (launch.hasInput ? 'pipe' : 'ignore'),
          output?.writeFd ?? 'pipe',
          (launch.onErrorOutput ? errors : output)?.writeFd ?? 'pipe',
        ],
      });
      if (child.pid === undefined) await once(child, 'spawn');
      return new ProcessGroup(child, launch, [input, output, errors]);
    } catch (error) {
      for (const pipe of [input, output, errors]) if (pipe) closePipe(pipe);
      throw refusal(program, error, launch.user);
    }
  }

  get pid(): number {
    return this.child.pid!;
  }

  async kill(): Promise<void> {
    this.signal('SIGTERM');
    await within(TERM_GRACE_MS, Promise.all([this.exited, this.outputEnded]));
    this.signal('SIGKILL');
    await within(TERM_GRACE_MS, this.exited);
    this.release();
  }

  /** Leaves alone whatever is still running in the group. */
  release(): void {
    for (const stream of this.streams) stream.destroy();
    this.letGo?.();
    this.letGo = undefined;
  }

  private adopt(stream: unknown): Socket | undefined {
    if (!(stream instanceof Socket)) return undefined;
    // A broken pipe shows as the end of the output.
    this.streams.push(stream.on('error', () => {}));
    return stream;
  }

  private signal(signal: NodeJS.Signals): void {
    try {
      // Once it is released, its number may be another group's.
      if (this.letGo) process.kill(-this.pid, signal);
    } catch {
      // Nothing of the group is left.
    }
  }
}

function ourEnd(pipe: Pipe, end: keyof Pipe): Socket {
  const readable = end === 'readFd';
  closeSync(readable ? pipe.writeFd : pipe.readFd);
  return new Socket({ fd: pipe[end], readable, writable: !readable });
}

function identityOf(user: Account | undefined): SpawnOptions {
  if (!user) return {};
  const { uid, gid = uid, name = String(uid), home = '/' } = user;
  const env = { ...process.env, USER: name, LOGNAME: name, HOME: home };
  return uid === process.getuid?.() ? { env } : { env, uid, gid };
}

/** Node's own message may quote an argument, which may be a secret. */
function refusal(program: string, error: unknown, user: Account | undefined): CannotStart {
  const { code = 'unknown' } = error as NodeJS.ErrnoException;
  const who = user?.name ?? user?.uid;
  if (user && code === 'EPERM')
    return new CannotStart(program, `only root can change to user ${who}; remove -user, or run agentxd as root`);
  if (user && code === 'EACCES')
    return new CannotStart(program, `it is not executable by user ${who}; check its mode and its folders`);
  return new CannotStart(program, `the system refused (${code})`, code);
}
