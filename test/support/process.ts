import { execFile, spawn, type SpawnOptions } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';

const WAIT_MS = 45_000;

/** A process that a test started, with everything that it has printed. */
export function startProcess(program: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const changes = new EventEmitter().setMaxListeners(0);
  let output = '';
  let hasEnded = false;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text) => {
      output += text;
      changes.emit('change');
    });
  }
  /** The exit status, or the signal. */
  const ended = new Promise<number | string>((resolve) => {
    child.on('error', (error) => (output += String(error)));
    child.on('close', (code, signal) => {
      hasEnded = true;
      changes.emit('change');
      resolve(code ?? signal!);
    });
  });
  return {
    child,
    pid: child.pid!,
    ended,
    log: () => output,
    /** Resolves with the first match in the output after position `from`. */
    async waitForLog(pattern: RegExp, from = 0) {
      const signal = AbortSignal.timeout(WAIT_MS);
      for (;;) {
        const match = pattern.exec(output.slice(from));
        if (match) return match;
        if (hasEnded || signal.aborted) throw new Error(`${program} did not print ${pattern}. It printed:\n${output}`);
        await once(changes, 'change', { signal }).catch(() => {});
      }
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      child.kill('SIGCONT');
      return ended;
    },
  };
}

export type TestProcess = ReturnType<typeof startProcess>;

/** Runs a command to its end. A failure is a result, not an error. */
export function run(program: string, args: string[], options: { env?: NodeJS.ProcessEnv; cwd?: string } = {}) {
  return new Promise<{ code: number; stdout: string; stderr: string; lines: string[] }>((resolve, reject) => {
    execFile(program, args, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) => {
      if (error && typeof error.code !== 'number') return reject(error);
      resolve({ code: Number(error?.code ?? 0), stdout, stderr, lines: stdout.split('\n').filter(Boolean) });
    });
  });
}

/** The processor time of a process's first thread, and that of all its threads. */
export function processorTicks(pidFile: string) {
  const pid = Number(readFileSync(pidFile, 'utf8'));
  return [`/proc/${pid}/task/${pid}/stat`, `/proc/${pid}/stat`].map((path) => {
    const fields = readFileSync(path, 'utf8').split(') ')[1].split(' ');
    return Number(fields[11]) + Number(fields[12]);
  });
}
