import { type HostFiles, numberAfter } from '../files.js';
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
  const text = files.text('/proc/meminfo') ?? '';
  const total = numberAfter(text, 'MemTotal:');
  const free = numberAfter(text, 'MemFree:');
  const swapTotal = numberAfter(text, '\nSwapTotal:');
  const swapFree = numberAfter(text, '\nSwapFree:');
  return {
    total,
    free,
    available: numberAfter(text, '\nMemAvailable:'),
    buffers: numberAfter(text, '\nBuffers:'),
    // As free(1) and snmpd count it.
    cached: plus(numberAfter(text, '\nCached:'), numberAfter(text, '\nSReclaimable:')),
    shared: numberAfter(text, '\nShmem:'),
    swapTotal,
    swapFree,
    virtualTotal: plus(total, swapTotal),
    virtualFree: plus(free, swapFree),
  };
}

function plus(amount: number | undefined, more = 0): number | undefined {
  return amount === undefined ? undefined : amount + more;
}
