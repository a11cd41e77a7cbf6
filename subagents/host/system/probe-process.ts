import type { ChildProcess } from 'node:child_process';
import type { Call, Outcome } from './probe-calls.js';

const IDLE_MS = 10_000;
const START_TIMEOUT_MS = 3000;

type Reply = 'ready' | { readonly id: number; readonly outcome: Outcome };

/**
 * A process for calls that may hang. In the daemon each would take one of four shared threads, and keep it from
 * exiting. The process ends when it has had nothing to do for a while, or with the daemon.
 */
export class ProbeProcess {
  /** Resolves when it takes calls, or when there is no point in waiting for that. */
  readonly ready: Promise<void>;
  hasEnded = false;
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, (outcome: Outcome) => void>();
  private readonly idleTimer = setTimeout(() => this.waiting.size === 0 && this.end('it was idle'), IDLE_MS).unref();
  private lastId = 0;

  /** A call that hangs keeps a thread for as long as it hangs. */
  constructor(readonly threads: number) {
    const { fork } = process.getBuiltinModule('node:child_process');
    this.child = fork(new URL('probe-main.js', import.meta.url), {
      cwd: '/',
      env: { ...process.env, NODE_OPTIONS: '', UV_THREADPOOL_SIZE: String(threads) },
      // TCP cannot listen there, so not even a SIGUSR1 during its start opens a debugger.
      execArgv: ['--inspect-port=[ff00::]:0'],
      // Signals to the daemon's process group are not meant for it.
      detached: true,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    })
      .on('message', (reply: Reply) => reply !== 'ready' && this.settle(reply.id, reply.outcome))
      .on('error', (error) => this.end(error.message))
      .on('exit', (code, signal) => this.end(`it ended with ${signal ?? code}`));
    this.ready = new Promise((resolve) => {
      for (const event of ['message', 'error', 'exit']) this.child.once(event, () => resolve());
      setTimeout(resolve, START_TIMEOUT_MS).unref();
    });
  }

  /** Whether a call would be made at once. */
  get hasRoom(): boolean {
    return !this.hasEnded && this.waiting.size < this.threads;
  }

  perform(call: Call): Promise<Outcome> {
    if (this.hasEnded || !this.child.connected) return Promise.resolve({ failure: 'the probe process did not start' });
    const id = ++this.lastId;
    this.child.send({ id, call });
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  private settle(id: number, outcome: Outcome): void {
    this.waiting.get(id)?.(outcome);
    this.waiting.delete(id);
    this.idleTimer.refresh();
  }

  private end(reason: string): void {
    this.hasEnded = true;
    if (this.child.pid !== undefined) this.child.kill('SIGKILL');
    for (const id of this.waiting.keys()) this.settle(id, { failure: `the probe process failed: ${reason}` });
  }
}
