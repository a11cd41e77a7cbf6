import type { HostFiles } from '../files.js';
import { perHost } from './common.js';

/** In KiB. What the kernel does not tell is undefined. */
export type Memory = Readonly<
  Record<
    | 'total'
    | 'free'
    | 'available'
    | 'buffers'
    | 'cached'
    | 'shared'
    | 'swapTotal'
    | 'swapFree'
    | 'virtualTotal'
    | 'virtualFree',
    number | undefined
  >
>;

export const memoryOf = perHost((host) => host.cached(() => readMemory(host.files)));

function readMemory(files: HostFiles): Memory {
  const lines = (files.text('/proc/meminfo') ?? '').matchAll(/^(\w+): *(\d+)/gm);
  const info: Record<string, number | undefined> = Object.fromEntries(
    Array.from(lines, ([, name, amount]) => [name, Number(amount)]),
  );
  return {
    total: info.MemTotal,
    free: info.MemFree,
    available: info.MemAvailable,
    buffers: info.Buffers,
    // As free(1) and snmpd count it.
    cached: plus(info.Cached, info.SReclaimable),
    shared: info.Shmem,
    swapTotal: info.SwapTotal,
    swapFree: info.SwapFree,
    virtualTotal: plus(info.MemTotal, info.SwapTotal),
    virtualFree: plus(info.MemFree, info.SwapFree),
  };
}

function plus(amount: number | undefined, more = 0): number | undefined {
  return amount === undefined ? undefined : amount + more;
}
