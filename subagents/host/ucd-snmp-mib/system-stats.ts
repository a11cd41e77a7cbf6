import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import type { Host, Values } from '../host.js';
import { activityOf, percentIn, perSecond } from '../system/activity.js';
import { capped } from '../system/common.js';

const TICKS = [
  [mib.ssCpuRawUser, 'user'],
  [mib.ssCpuRawNice, 'nice'],
  [mib.ssCpuRawSystem, 'system'],
  [mib.ssCpuRawIdle, 'idle'],
  [mib.ssCpuRawWait, 'wait'],
  [mib.ssCpuRawInterrupt, 'interrupt'],
  [mib.ssCpuRawSoftIRQ, 'softIrq'],
  [mib.ssCpuRawSteal, 'steal'],
  [mib.ssCpuRawGuest, 'guest'],
  [mib.ssCpuRawGuestNice, 'guestNice'],
] as const;

const PERCENTAGES = [
  [mib.ssCpuUser, 'user'],
  [mib.ssCpuSystem, 'system'],
  [mib.ssCpuIdle, 'idle'],
] as const;

/** The count since boot, and the rate over the last minute. */
const EVENTS = [
  [mib.ssRawSwapIn, mib.ssSwapIn, 'swapIns'],
  [mib.ssRawSwapOut, mib.ssSwapOut, 'swapOuts'],
  [mib.ssIORawSent, mib.ssIOSent, 'sectorsWritten'],
  [mib.ssIORawReceived, mib.ssIOReceive, 'sectorsRead'],
  [mib.ssRawInterrupts, mib.ssSysInterrupts, 'interrupts'],
  [mib.ssRawContexts, mib.ssSysContext, 'contextSwitches'],
] as const;

export function serveSystemStats(agent: Agent, host: Host): void {
  const { now, lastMinute } = activityOf(host);
  const highest = { idle: 0, wait: 0 };
  const values = (): Values => {
    const { cpus, allCpus, events } = now();
    const interval = lastMinute();
    /** Just after the start there is no interval yet, and only those who ask for a rate wait for one. */
    const rate = (of: (given: Awaited<typeof interval>) => number | undefined): Values[string] =>
      interval instanceof Promise ? () => interval.then(of) : of(interval);
    const found: Values = {
      ssIndex: 1,
      ssErrorName: 'systemStats',
      ssCpuNumCpus: cpus.size || undefined,
      // Linux counts the kernel's time as system time. Pollers that add up the states need this one all the same.
      ssCpuRawKernel: allCpus.system === undefined ? undefined : 0,
    };
    for (const [{ name }, state] of TICKS) {
      const ticks = allCpus[state];
      // The kernel moves time between idle and iowait after the fact, and a poller would take the step back for a wrap.
      const mayFall = ticks !== undefined && (state === 'idle' || state === 'wait');
      found[name] = mayFall ? (highest[state] = Math.max(highest[state], ticks)) : ticks;
    }
    for (const [{ name }, state] of PERCENTAGES)
      found[name] = rate(({ from, to }) => percentIn(state, from.allCpus, to.allCpus));
    for (const [count, speed, event] of EVENTS) {
      found[count.name] = events[event];
      found[speed.name] = rate((given) => capped(perSecond(event, given)));
    }
    return found;
  };
  const definitions = [
    mib.ssIndex,
    mib.ssErrorName,
    mib.ssCpuNumCpus,
    mib.ssCpuRawKernel,
    ...[...TICKS, ...PERCENTAGES].map(([definition]) => definition),
    ...EVENTS.flatMap(([count, rate]) => [count, rate]),
  ];
  host.scalars(agent, definitions, values, now);
}
