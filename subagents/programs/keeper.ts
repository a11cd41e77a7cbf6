import { type ChildProcess, spawn } from 'node:child_process';

/**
 * Kills the scripts' process groups if this thread or the whole daemon dies without a word. The keeper is told the
 * groups at every change, and acts when its input closes, which not even kill -9 can prevent.
 */

const KEEPER = 'while read -r line; do live=$line; done; for group in $live; do kill -9 "-$group"; done';
const IDLE_MS = 1000;

const groups = new Set<number>();
let keeper: ChildProcess | undefined;
let idleTimer: NodeJS.Timeout | undefined;

/** Returns how to let go of the group. */
export function keepGroup(group: number): () => void {
  groups.add(group);
  tellKeeper();
  return () => {
    groups.delete(group);
    tellKeeper();
  };
}

function tellKeeper(): void {
  clearTimeout(idleTimer);
  if (groups.size === 0) idleTimer = setTimeout(dismissKeeper, IDLE_MS).unref();
  else keeper ??= startKeeper();
  keeper?.stdin?.write(`${[...groups].join(' ')}\n`);
}

function dismissKeeper(): void {
  keeper?.stdin?.end();
  keeper = undefined;
}

/** If it cannot start, the next change tries again. */
function startKeeper(): ChildProcess | undefined {
  try {
    const child = spawn('/bin/sh', ['-c', KEEPER, 'agentxd-keeper'], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      env: {},
    });
    const forget = (): void => void (keeper === child && (keeper = undefined));
    child.on('error', forget).on('exit', forget).stdin?.on('error', forget);
    return child;
  } catch {
    return undefined;
  }
}
