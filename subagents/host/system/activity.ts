import { setTimeout as sleep } from 'node:timers/promises';
import { fields, type HostFiles } from '../files.js';
import type { Host } from '../host.js';
import { perHost, toCount } from './common.js';

const WINDOW_MS = 60_000;
const SAMPLE_EVERY_MS = 20_000;
/** Over less time than this, a share of the kernel's 10 ms ticks says nothing. */
const MIN_WINDOW_MS = 200;
const SECTORS_PER_KIB = 2;

/** The columns of a cpu line in /proc/stat. The kernel counts guests in user and nice too. */
const OWN_STATES = ['user', 'nice', 'system', 'idle', 'wait', 'interrupt', 'softIrq', 'steal'] as const;
const STATES = [...OWN_STATES, 'guest', 'guestNice'] as const;
export type CpuState = (typeof STATES)[number];
export type CpuTicks = Readonly<Partial<Record<CpuState, number>>>;
export type EventName = 'interrupts' | 'contextSwitches' | 'sectorsRead' | 'sectorsWritten' | 'swapIns' | 'swapOuts';

/** The kernel's counts since boot, at one moment. */
export interface Activity {
  readonly time: number;
  readonly allCpus: CpuTicks;
  /** Those that are online, by number. */
  readonly cpus: ReadonlyMap<number, CpuTicks>;
  readonly events: Readonly<Record<EventName, number | undefined>>;
}

export interface Interval {
  readonly from: Activity;
  readonly to: Activity;
}

/**
 * The MIBs ask for averages over the last minute, which cannot be had once the question has come. So this is the one
 * thing that is read unasked: two small files, three times a minute.
 */
class ActivityHistory {
  readonly now: () => Activity;
  readonly lastMinute: () => Promise<Interval>;
  private readonly samples: Activity[] = [];

  constructor(private readonly host: Host) {
    this.now = host.cached(() => readActivity(host.files));
    this.lastMinute = host.cached(() => this.measure());
    this.sample();
    setInterval(() => this.sample(), SAMPLE_EVERY_MS).unref();
  }

  private sample(): void {
    if (this.samples.push(readActivity(this.host.files)) > WINDOW_MS / SAMPLE_EVERY_MS + 1) this.samples.shift();
  }

  private async measure(): Promise<Interval> {
    const minuteAgo = performance.now() - WINDOW_MS;
    const [from] = this.samples.toSorted((a, b) => Math.abs(a.time - minuteAgo) - Math.abs(b.time - minuteAgo));
    const shortfall = from!.time + MIN_WINDOW_MS - performance.now();
    if (shortfall > 0) await sleep(shortfall);
    return { from: from!, to: readActivity(this.host.files) };
  }
}

export const activityOf = perHost((host) => new ActivityHistory(host));

/** The percentage of the time between two readings that was spent in `state`, rounded down. */
export function percentIn(state: CpuState, from: CpuTicks | undefined, to: CpuTicks): number | undefined {
  if (from?.[state] === undefined || to[state] === undefined) return undefined;
  // The kernel's iowait, for one, can step back.
  const spent = (name: CpuState): number => Math.max((to[name] ?? 0) - (from[name] ?? 0), 0);
  const total = OWN_STATES.reduce((sum, name) => sum + spent(name), 0);
  return total > 0 ? Math.floor((100 * spent(state)) / total) : undefined;
}

export function perSecond(event: EventName, { from, to }: Interval): number | undefined {
  const count = (to.events[event] ?? NaN) - (from.events[event] ?? NaN);
  return count >= 0 ? (1000 * count) / (to.time - from.time) : undefined;
}

function readActivity(files: HostFiles): Activity {
  const stat = files.text('/proc/stat') ?? '';
  const vmstat = files.text('/proc/vmstat') ?? '';
  const cpuLines = stat.matchAll(/^cpu(\d+) (.*)/gm);
  return {
    time: performance.now(),
    allCpus: parseTicks(/^cpu (.*)/m.exec(stat)?.[1] ?? ''),
    cpus: new Map(Array.from(cpuLines, ([, number, ticks]) => [Number(number), parseTicks(ticks!)])),
    events: {
      interrupts: countIn(stat, /^intr (\d+)/m),
      contextSwitches: countIn(stat, /^ctxt (\d+)/m),
      sectorsRead: countIn(vmstat, /^pgpgin (\d+)/m, SECTORS_PER_KIB),
      sectorsWritten: countIn(vmstat, /^pgpgout (\d+)/m, SECTORS_PER_KIB),
      swapIns: countIn(vmstat, /^pswpin (\d+)/m),
      swapOuts: countIn(vmstat, /^pswpout (\d+)/m),
    },
  };
}

function parseTicks(line: string): CpuTicks {
  const ticks = fields(line);
  return Object.fromEntries(STATES.map((state, at) => [state, toCount(ticks[at])]));
}

function countIn(text: string, pattern: RegExp, factor = 1): number | undefined {
  const match = pattern.exec(text);
  return match ? Number(match[1]) * factor : undefined;
}
