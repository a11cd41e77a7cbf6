import { setTimeout as sleep } from 'node:timers/promises';
import type { Cached } from '../cached.js';
import { fields, type HostFiles, numberAfter } from '../files.js';
import type { Host } from '../host.js';
import type { Soon } from '../slices.js';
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
  readonly now: Cached<Activity>;
  readonly lastMinute: () => Soon<Interval>;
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

  private measure(): Soon<Interval> {
    const to = this.now();
    const offBy = ({ time }: Activity): number => Math.abs(to.time - time - WINDOW_MS);
    const from = this.samples.reduce((best, sample) => (offBy(sample) < offBy(best) ? sample : best));
    if (to.time - from.time >= MIN_WINDOW_MS) return { from, to };
    return sleep(Math.max(from.time + MIN_WINDOW_MS - performance.now(), 0)).then(() => ({
      from,
      to: readActivity(this.host.files),
    }));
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
  let allCpus: CpuTicks = {};
  const cpus = new Map<number, CpuTicks>();
  for (const line of stat.split('\n')) {
    if (line.startsWith('cpu ')) allCpus = parseTicks(line);
    else if (line.startsWith('cpu')) cpus.set(parseInt(line.slice(3), 10), parseTicks(line));
  }
  return {
    time: performance.now(),
    allCpus,
    cpus,
    events: {
      interrupts: numberAfter(stat, 'intr '),
      contextSwitches: numberAfter(stat, 'ctxt '),
      sectorsRead: toSectors(numberAfter(vmstat, 'pgpgin ')),
      sectorsWritten: toSectors(numberAfter(vmstat, 'pgpgout ')),
      swapIns: numberAfter(vmstat, 'pswpin '),
      swapOuts: numberAfter(vmstat, 'pswpout '),
    },
  };
}

function parseTicks(line: string): CpuTicks {
  const words = fields(line);
  const ticks: Partial<Record<CpuState, number>> = {};
  for (let at = 0; at < STATES.length; at++) ticks[STATES[at]!] = toCount(words[at + 1]);
  return ticks;
}

function toSectors(kib: number | undefined): number | undefined {
  return kib === undefined ? undefined : kib * SECTORS_PER_KIB;
}
