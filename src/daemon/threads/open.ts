import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { childEnvironment } from '../../os/child-environment.js';
import { postponeOptimizing } from '../../os/v8-flags.js';

const early = new Map<string, Worker>();

/** Lets a thread load its code while this one loads the daemon's. It does nothing else until it is told to. */
export function openThreadEarly(module: URL): void {
  const forget = (): void => void early.delete(module.href);
  early.set(module.href, openThread(module).once('error', forget).once('exit', forget));
}

/** A thread that loads a BundledModule, and then waits for its order. */
export function openThread(module: URL): Worker {
  const opened = early.get(module.href);
  if (opened && early.delete(module.href)) return opened;
  return startThread(new URL('worker-main.js', import.meta.url), module.href);
}

export function startThread(entry: URL, workerData?: string): Worker {
  // Tracking would close a descriptor that a socket has taken over a second time, when its number is another's.
  const options = { workerData, env: childEnvironment(), trackUnmanagedFds: false };
  return new Worker(entry, options).once('online', keepNurseriesSmall);
}

/**
 * A request's garbage dies young, so V8's usual young generation would cost each thread 30 MB and gain no speed. The
 * flag holds for all threads, but V8 resets it whenever one starts. So little is not worth waking helper threads for.
 */
export function keepNurseriesSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1 --no-parallel-scavenge');
  postponeOptimizing(1);
}
