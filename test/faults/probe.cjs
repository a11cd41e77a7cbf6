// Loaded into the daemon. On SIGUSR2 it prints its memory, and the most CPU time that one turn of its loop has taken.
const { openSync, readSync, writeSync } = require('node:fs');
const { setFlagsFromString } = require('node:v8');
const { runInNewContext } = require('node:vm');
const { isMainThread } = require('node:worker_threads');

function probe() {
  delete process.env.NODE_OPTIONS;
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  // The thread's own CPU time, which a busy machine does not stretch.
  const schedstat = openSync('/proc/thread-self/schedstat');
  const line = Buffer.alloc(64);
  const cpuMs = () => parseInt(line.toString('latin1', 0, readSync(schedstat, line, 0, line.length, 0))) / 1e6;
  let [last, heldMs] = [cpuMs(), 0];
  const tick = () => {
    const now = cpuMs();
    [last, heldMs] = [now, Math.max(heldMs, now - last)];
  };
  setInterval(tick, 4).unref();
  process.on('SIGUSR2', () => {
    tick();
    collect();
    collect();
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    const sizes = { heapMb: (heapUsed + arrayBuffers) / 2 ** 20, residentMb: rss / 2 ** 20 };
    writeSync(2, `probe ${JSON.stringify({ ...sizes, peakMb: process.resourceUsage().maxRSS / 1024, heldMs })}\n`);
    [last, heldMs] = [cpuMs(), 0];
  });
}

if (isMainThread) probe();
