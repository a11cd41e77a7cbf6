import type { Row } from 'agentxd';
import type { hrDeviceTable, hrProcessorTable } from '../../../mibs/host-resources-mib.js';
import { hrDeviceProcessor } from '../../../mibs/host-resources-types.js';
import { lastOf } from '../cached.js';
import { type HostFiles, octets } from '../files.js';
import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { activityOf, percentIn } from '../system/activity.js';
import { FirstDevice, UNKNOWN_PRODUCT } from './constants.js';

export function processorDevices(host: Host): () => Soon<Row<typeof hrDeviceTable>[]> {
  const activity = activityOf(host);
  // /proc/cpuinfo is slow on a large machine, and its names do not change.
  const last = lastOf<Row<typeof hrDeviceTable>[]>();
  return () => {
    const online = [...activity.now().cpus.keys()];
    return last(online.join(), () =>
      andThen(readNames(host.files), (names) =>
        online.map((cpu) => ({
          hrDeviceIndex: FirstDevice.processor + cpu,
          hrDeviceType: hrDeviceProcessor,
          hrDeviceDescr: octets(names.get(cpu) || `CPU ${cpu}`, 64),
          hrDeviceStatus: 'running',
        })),
      ),
    );
  };
}

export function processorLoads(host: Host): () => Soon<Row<typeof hrProcessorTable>[]> {
  const activity = activityOf(host);
  return () =>
    andThen(activity.lastMinute(), ({ from, to }) =>
      Array.from(to.cpus, ([cpu, ticks]) => {
        const idle = percentIn('idle', from.cpus.get(cpu), ticks);
        return {
          hrDeviceIndex: FirstDevice.processor + cpu,
          hrProcessorFrwID: UNKNOWN_PRODUCT,
          hrProcessorLoad: idle === undefined ? undefined : 100 - idle,
        };
      }),
    );
}

/** "Vendor: model", as far as the architecture tells them. */
async function readNames(files: HostFiles): Promise<Map<number, string>> {
  const pattern = /^(processor|vendor_id|model name|cpu)[ \t]*: *(.*)/;
  const facts = await mapInSlices(files.lines('/proc/cpuinfo'), (line) => pattern.exec(line) ?? undefined);
  const parts = new Map<number, string[]>();
  let current: string[] = [];
  for (const [, key, value] of facts) {
    if (key === 'processor') parts.set(Number(value), (current = []));
    else current.push(value!);
  }
  return new Map(Array.from(parts, ([cpu, words]) => [cpu, words.join(': ')]));
}
