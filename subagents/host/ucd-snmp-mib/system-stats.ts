import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import type { Host } from '../host.js';
import { andThen } from '../slices.js';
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
  agent.scalar(mib.ssIndex, { get: () => 1 });
  agent.scalar(mib.ssErrorName, { get: () => 'systemStats' });
  agent.scalar(mib.ssCpuNumCpus, { get: () => now().cpus.size || undefined });
  // Linux counts the kernel's time as system time. Pollers that add up the states need this one all the same.
  agent.scalar(mib.ssCpuRawKernel, { get: () => (now().allCpus.system === undefined ? undefined : 0) });
  for (const [object, state] of TICKS) {
    const get = (): number | undefined => now().allCpus[state];
    agent.scalar(object, { get: state === 'idle' || state === 'wait' ? neverFalling(get) : get });
  }
  for (const [object, state] of PERCENTAGES) {
    agent.scalar(object, {
      get: () => andThen(lastMinute(), ({ from, to }) => percentIn(state, from.allCpus, to.allCpus)),
    });
  }
  for (const [count, rate, event] of EVENTS) {
    agent.scalar(count, { get: () => now().events[event] });
    agent.scalar(rate, { get: () => andThen(lastMinute(), (interval) => capped(perSecond(event, interval))) });
  }
}

/** The kernel moves time between idle and iowait after the fact, and a poller would take the step back for a wrap. */
function neverFalling(read: () => number | undefined): () => number | undefined {
  let highest = 0;
  return () => {
    const count = read();
    return count === undefined ? undefined : (highest = Math.max(highest, count));
  };
}
