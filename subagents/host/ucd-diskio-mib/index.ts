import type { Agent, Row } from 'agentxd';
import { diskIOTable } from '../../../mibs/ucd-diskio-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { andThen, mapInSlices } from '../slices.js';
import { type Disk, Disks } from './disks.js';

const SECTOR_BYTES = 512n;
const SAMPLE_EVERY_MS = 20_000;
/** Longer than the longest average, and than the time between two polls. */
const SAMPLE_FOR_MS = 20 * 60_000;

export default function ucdDiskioMib(agent: Agent, host: Host): void {
  const disks = new Disks(host);
  const read = host.cached(() => disks.read());
  const keepSampling = whileAsked(() => void read(), agent);
  host.table(
    agent,
    diskIOTable,
    () => {
      keepSampling();
      return andThen(read(), (all) => mapInSlices(all, toRow));
    },
    read,
  );
}

/** The averages need samples between polls, but only where somebody polls. */
function whileAsked(sample: () => void, agent: Agent): () => void {
  let timer: NodeJS.Timeout | undefined;
  let askedAt = 0;
  const stop = (): void => {
    clearInterval(timer);
    timer = undefined;
  };
  agent.onStop(stop);
  return () => {
    askedAt = performance.now();
    timer ??= setInterval(() => (performance.now() - askedAt < SAMPLE_FOR_MS ? sample() : stop()), SAMPLE_EVERY_MS);
  };
}

function toRow({ index, stats, busyShares }: Disk): Row<typeof diskIOTable> {
  const [bytesRead, bytesWritten] = [stats.sectorsRead * SECTOR_BYTES, stats.sectorsWritten * SECTOR_BYTES];
  const [last1, last5, last15] = busyShares.map((share) => Math.round(100 * share));
  return {
    diskIOIndex: index,
    diskIODevice: octets(stats.name),
    diskIONRead: bytesRead,
    diskIONWritten: bytesWritten,
    diskIOReads: stats.reads,
    diskIOWrites: stats.writes,
    diskIOLA1: last1,
    diskIOLA5: last5,
    diskIOLA15: last15,
    diskIONReadX: bytesRead,
    diskIONWrittenX: bytesWritten,
    diskIOBusyTime: stats.busyMs * 1000n,
  };
}
