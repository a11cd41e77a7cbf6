import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { formatLogLine, type LaunchOrder } from './messages.js';

/** A thread in a plugin's process, which acts even while the plugin spins. */

const CHECK_MS = 250;
/** An orphan that still runs has this long for its onStop handlers. */
const GRACE_MS = 500;
const { parentPid, memoryMb } = workerData as Pick<LaunchOrder, 'parentPid' | 'memoryMb'>;

/** The process leads its own group, so what it started ends with it. */
const killGroup = (): void => void process.kill(-process.pid, 'SIGKILL');

setInterval(() => {
  if (process.ppid !== parentPid) setTimeout(killGroup, GRACE_MS);
  if (process.memoryUsage.rss() <= memoryMb * 1024 * 1024) return;
  try {
    writeSync(
      2,
      formatLogLine('error', `uses more than ${memoryMb} MB; mend the leak, or raise the limit with -memory`),
    );
  } finally {
    killGroup();
  }
}, CHECK_MS);

parentPort?.postMessage('loaded');
