import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { HOST_MODULES } from '../../../subagents/host/modules.js';
import { childEnvironment } from '../../os/child-environment.js';
import { isModuleOn, type ModulesConfig } from '../settings/modules.js';

export const HOST_MODULE = new URL('../../../subagents/host/index.js', import.meta.url);

let early: Worker | undefined;

/** snmpd's names of the host MIBs' parts that are on. */
export function hostModules(config: ModulesConfig): string[] {
  return Object.values(HOST_MODULES)
    .flat()
    .filter((name) => isModuleOn(config, name));
}

/** Lets the host thread load its code while this one loads the daemon's. It does nothing else until it is told to. */
export function startHostThreadEarly(): void {
  const forget = (): void => void (early = undefined);
  early = openThread(HOST_MODULE).once('error', forget).once('exit', forget);
}

/** A thread that loads a BundledModule, and then waits for its order. */
export function openThread(module: URL): Worker {
  if (early && module === HOST_MODULE) {
    const thread = early;
    early = undefined;
    return thread;
  }
  // Tracking would close a descriptor that a socket has taken over a second time, when its number is another's.
  const options = { workerData: module.href, env: childEnvironment(), trackUnmanagedFds: false };
  return new Worker(new URL('worker-main.js', import.meta.url), options).once('online', keepNurseriesSmall);
}

/**
 * A request's garbage dies young, so V8's usual young generation would cost each thread 30 MB and gain no speed. The
 * flag holds for all threads, but V8 resets it whenever one starts.
 */
export function keepNurseriesSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}
