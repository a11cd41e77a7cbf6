import { readdirSync } from 'node:fs';
import { readlink } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { type DaemonOptions, startDaemon } from '../support/daemon.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { udpManager, valuesOf } from './manager.js';
import { report } from './size.js';

/** The culprits' subtree. The bystander's is before it, and nothing is after it. */
export const FAULTY = '.1.3.6.1.9.2';
export const BYSTANDER = '.1.3.6.1.9.1.0';
export const SYS_UP_TIME = '.1.3.6.1.2.1.1.3.0';
const WATCH_INTERVAL_MS = 50;
const PROBE = `--require=${JSON.stringify(fileURLToPath(new URL('probe.cjs', import.meta.url)))}`;

/** What a case may leave on the heap. */
const KEPT_MB = 8;

/** Pipes for scripts are counted apart, as they are made in batches. */
async function countDescriptors(pid: number) {
  const folder = `/proc/${pid}/fd`;
  const targets = await Promise.all(readdirSync(folder).map((fd) => readlink(`${folder}/${fd}`).catch(() => '')));
  const scriptPipes = targets.filter((target) => target.includes('/agentxd-pipes-')).length;
  return { descriptors: targets.length - scriptPipes, scriptPipes };
}

/** A daemon under watch: a bystander's Pings and values must be answered from now until `survived`. */
export async function startSurvivor({ config = '', env, ...options }: DaemonOptions = {}) {
  const daemon = await startDaemon({ ...options, config, env: { NODE_OPTIONS: PROBE, ...env } });
  const manager = await udpManager(daemon.port);
  const open = async (description: string, timeout = 60) =>
    (await connectScripted(daemon.socket)).open({ description, timeout });
  const bystander = (await open('bystander', 255)).serve([[BYSTANDER, 'int', 42]]);
  await bystander.register(BYSTANDER, { instance: true });

  let heldMs = 0;
  async function measure() {
    const from = daemon.log().length;
    daemon.child.kill('SIGUSR2');
    const figures = JSON.parse((await daemon.waitForLog(/probe (.*)\n/, from))[1]);
    heldMs = Math.max(heldMs, figures.heldMs);
    return { ...figures, ...(await countDescriptors(daemon.pid)) };
  }
  async function check() {
    const [pong, answer] = await Promise.all([bystander.ping(), manager.get(BYSTANDER, SYS_UP_TIME)]);
    expect([pong.error, answer.errorStatus, ...valuesOf(answer)]).toEqual([0, 0, 42, expect.any(Number)]);
    bystander.seen.length = 0;
  }
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  async function watch() {
    for (; !stop.signal.aborted; await pause(WATCH_INTERVAL_MS)) await check();
  }
  await check();
  const before = await measure();
  heldMs = 0;
  const watching = watch();
  watching.catch(() => {});

  /** The log's lines that match, without the counts of repeats that follow each minute. */
  const linesWith = (pattern: RegExp) =>
    daemon
      .log()
      .split('\n')
      .filter((line) => pattern.test(line) && !line.includes('more in the last minute'));

  return {
    ...daemon,
    manager,
    open,
    measure,
    check,
    linesWith,
    /** Ends the watch. Each of `culprits` must match exactly one line of the log. `peakMb` bounds the rise of resident memory. */
    async survived(culprits: RegExp[], { peakMb = 150 } = {}) {
      for (const culprit of culprits) await daemon.waitForLog(culprit);
      stop.abort();
      await watching;
      await check();
      // What a closed session held is released over several turns.
      await expect.poll(async () => (await measure()).heapMb - before.heapMb, { interval: 250 }).toBeLessThan(KEPT_MB);
      const after = await measure();
      const growth = { keptMb: after.heapMb - before.heapMb, peakMb: after.peakMb - before.peakMb };
      report(expect.getState().currentTestName!, { heldMs, ...growth });
      expect(growth.peakMb).toBeLessThan(peakMb);
      for (const culprit of culprits) expect(linesWith(culprit)).toHaveLength(1);
      expect(linesWith(/internal error|"bystander"(?!.* connected)/)).toEqual([]);
    },
  };
}

export type Survivor = Awaited<ReturnType<typeof startSurvivor>>;
