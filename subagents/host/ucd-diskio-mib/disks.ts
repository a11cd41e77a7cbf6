import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { toHostText } from '../system/common.js';

const MAX_INDEX = 65_535;
const LINE = /^ *\d+ +\d+ +([^ ]+) +(\d+) \d+ (\d+) \d+ (\d+) \d+ (\d+) \d+ \d+ (\d+)/;
const AVERAGE_MS = [1, 5, 15].map((minutes) => minutes * 60_000);

export interface DiskStats {
  readonly name: string;
  readonly reads: bigint;
  readonly sectorsRead: bigint;
  readonly writes: bigint;
  readonly sectorsWritten: bigint;
  readonly busyMs: bigint;
}

export interface Disk {
  readonly index: number;
  readonly stats: DiskStats;
  /** From 0 to 1, over 1, 5 and 15 minutes. Empty when the time is not known. */
  readonly busyShares: readonly number[];
}

/** The block devices. Each keeps its index for as long as the daemon runs. */
export class Disks {
  private readonly indexes = new Map<string, number>();
  private previous = { uptimeMs: 0, disks: new Map<string, Disk>() };

  constructor(private readonly host: Host) {}

  read(): Soon<Disk[]> {
    const { files, settings } = this.host;
    const uptimeMs = 1000 * parseFloat(files.text('/proc/uptime') ?? '');
    const named = new Map(settings.system.ioDevices.map((device, at) => [this.kernelName(device), at + 1]));
    const read = mapInSlices(files.lines('/proc/diskstats'), (line) => {
      const parsed = parseDiskStats(line);
      if (!parsed) return undefined;
      const stats = withWholeBusyTime(parsed, this.previous.disks.get(parsed.name)?.stats);
      const index = named.size > 0 ? named.get(stats.name) : this.indexOf(stats.name);
      return index === undefined ? undefined : { index, stats, busyShares: this.average(stats, uptimeMs) };
    });
    return andThen(read, (disks) => {
      this.previous = { uptimeMs, disks: new Map(disks.map((disk) => [disk.stats.name, disk])) };
      return disks;
    });
  }

  /** A `diskio` line may name a link, such as /dev/mapper/root. */
  private kernelName(device: string): string {
    const name = toHostText(device).replace(/^\/dev\//, '');
    return this.host.files.link(`/dev/${name}`)?.replace(/^(\.\.\/|\/dev\/)+/, '') ?? name;
  }

  private indexOf(name: string): number | undefined {
    const { host, indexes } = this;
    if (host.settings.system.ioExcludedPrefixes.some((prefix) => name.startsWith(prefix))) return undefined;
    if (indexes.has(name)) return indexes.get(name);
    if (indexes.size < MAX_INDEX) return indexes.set(name, indexes.size + 1).size;
    host.warnOnce(`diskIOTable has no room for more than ${MAX_INDEX} devices; choose some with diskio lines`);
    return undefined;
  }

  /** They decay as the load averages do, and begin at the share since boot. */
  private average({ name, busyMs }: DiskStats, uptimeMs: number): readonly number[] {
    const before = this.previous.disks.get(name);
    const isContinued = before && before.busyShares.length > 0 && busyMs >= before.stats.busyMs;
    const elapsedMs = isContinued ? uptimeMs - this.previous.uptimeMs : uptimeMs;
    if (!(elapsedMs > 0)) return before?.busyShares ?? [];
    const share = Math.min(Number(isContinued ? busyMs - before.stats.busyMs : busyMs) / elapsedMs, 1);
    if (!isContinued) return AVERAGE_MS.map(() => share);
    return AVERAGE_MS.map((span, at) => share + (before.busyShares[at]! - share) * Math.exp(-elapsedMs / span));
  }
}

/** The kernel prints 32 bits of it, which last 49 days. A device that has done less than before is a new one. */
function withWholeBusyTime(stats: DiskStats, before: DiskStats | undefined): DiskStats {
  if (!before || stats.reads < before.reads || stats.writes < before.writes) return stats;
  const step = BigInt.asIntN(32, stats.busyMs - before.busyMs);
  return step < 0n ? stats : { ...stats, busyMs: before.busyMs + step };
}

/** A line of /proc/diskstats: the kernel's Documentation/admin-guide/iostats.rst. */
export function parseDiskStats(line: string): DiskStats | undefined {
  const match = LINE.exec(line);
  if (!match) return undefined;
  const at = (place: number): bigint => BigInt(match[place]!);
  return { name: match[1]!, reads: at(2), sectorsRead: at(3), writes: at(4), sectorsWritten: at(5), busyMs: at(6) };
}
