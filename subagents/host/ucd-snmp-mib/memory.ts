import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import type { Host, Values } from '../host.js';
import { capped } from '../system/common.js';
import { memoryOf } from '../system/memory.js';
import { errorFlag } from './error-flag.js';

/** Each has a twin of 64 bits. */
const AMOUNTS = [
  [mib.memTotalSwap, mib.memTotalSwapX, 'swapTotal'],
  [mib.memAvailSwap, mib.memAvailSwapX, 'swapFree'],
  [mib.memTotalReal, mib.memTotalRealX, 'total'],
  [mib.memAvailReal, mib.memAvailRealX, 'free'],
  [mib.memTotalFree, mib.memTotalFreeX, 'virtualFree'],
  [mib.memMinimumSwap, mib.memMinimumSwapX, 'minimumSwap'],
  [mib.memShared, mib.memSharedX, 'shared'],
  [mib.memBuffer, mib.memBufferX, 'buffers'],
  [mib.memCached, mib.memCachedX, 'cached'],
] as const;

export function serveMemory(agent: Agent, host: Host): void {
  const memory = memoryOf(host);
  const others = [mib.memIndex, mib.memErrorName, mib.memSysAvail, mib.memSwapError, mib.memSwapErrorMsg];
  const values = (): Values => {
    const amounts = { ...memory(), minimumSwap: host.settings.system.minimumSwapKib };
    const { swapFree, minimumSwap } = amounts;
    const error =
      swapFree === undefined ? undefined : swapFree > minimumSwap ? '' : `Running out of swap space (${swapFree})`;
    const found: Values = {
      memIndex: 0,
      memErrorName: 'swap',
      memSysAvail: amounts.available,
      memSwapError: errorFlag(error),
      memSwapErrorMsg: error,
    };
    for (const [narrow, wide, amount] of AMOUNTS) {
      found[narrow.name] = capped(amounts[amount]);
      found[wide.name] = amounts[amount];
    }
    return found;
  };
  host.scalars(agent, [...AMOUNTS.flatMap(([narrow, wide]) => [narrow, wide]), ...others], values, memory);
}
