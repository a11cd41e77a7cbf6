import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import type { Host } from '../host.js';
import { capped } from '../system/common.js';
import { memoryOf } from '../system/memory.js';
import { errorFlag } from './error-flag.js';

export function serveMemory(agent: Agent, host: Host): void {
  const memory = memoryOf(host);
  const minimumSwap = (): number => host.settings.system.minimumSwapKib;
  const swapError = (): string | undefined => {
    const { swapFree } = memory();
    if (swapFree === undefined) return undefined;
    return swapFree > minimumSwap() ? '' : `Running out of swap space (${swapFree})`;
  };
  const amounts = [
    [mib.memTotalSwap, mib.memTotalSwapX, () => memory().swapTotal],
    [mib.memAvailSwap, mib.memAvailSwapX, () => memory().swapFree],
    [mib.memTotalReal, mib.memTotalRealX, () => memory().total],
    [mib.memAvailReal, mib.memAvailRealX, () => memory().free],
    [mib.memTotalFree, mib.memTotalFreeX, () => memory().virtualFree],
    [mib.memMinimumSwap, mib.memMinimumSwapX, minimumSwap],
    [mib.memShared, mib.memSharedX, () => memory().shared],
    [mib.memBuffer, mib.memBufferX, () => memory().buffers],
    [mib.memCached, mib.memCachedX, () => memory().cached],
  ] as const;
  for (const [narrow, wide, get] of amounts) {
    agent.scalar(narrow, { get: () => capped(get()) });
    agent.scalar(wide, { get });
  }
  agent.scalar(mib.memIndex, { get: () => 0 });
  agent.scalar(mib.memErrorName, { get: () => 'swap' });
  agent.scalar(mib.memSysAvail, { get: () => memory().available });
  agent.scalar(mib.memSwapError, { get: () => errorFlag(swapError()) });
  agent.scalar(mib.memSwapErrorMsg, { get: swapError });
}
