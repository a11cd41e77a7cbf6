import { type Cached, lastOf } from '../cached.js';
import type { Host } from '../host.js';
import { allOf, andThen, mapInSlices, type Soon } from '../slices.js';
import { perHost, toHostText } from './common.js';
import { answersAtOnce, holdsStorage, isLocal, isOnNetwork, type Mount, type Mounts, parseMounts } from './mounts.js';
import { type Outcome, type Usage, usageAtOnce } from './probe-calls.js';
import { proberOf } from './prober.js';
import { StorageIndexes } from './storage-indexes.js';

export interface FileSystem {
  /** hrFSIndex, which the other tables derive theirs from. */
  readonly index: number;
  readonly mount: Mount;
  /** ignoremount or skipNFSInHostResources keeps it from being measured. */
  readonly isSkipped: boolean;
}

export interface MountTable {
  readonly mounts: Mounts;
  /** The mounts that hold storage. */
  readonly fileSystems: readonly FileSystem[];
}

/** What hrStorageTable, hrFSTable and dskTable share. */
class FileSystems {
  readonly list: Cached<Soon<MountTable>>;
  private readonly indexes: StorageIndexes;
  private readonly last = lastOf<MountTable>();
  private reloads = 0;

  constructor(private readonly host: Host) {
    host.onChange(() => this.reloads++);
    this.list = host.cached(() => this.read());
    this.indexes = new StorageIndexes(host.stored.mounts ?? [], (mounts) => host.store({ mounts }));
  }

  /** A row for each of `wanted` whose mount answers in time. */
  measure<T extends { readonly mount: Mount }, R>(
    wanted: readonly T[],
    mounts: Mounts,
    toRow: (item: T, usage: Usage) => R,
  ): Soon<R[]> {
    const asked = mapInSlices(wanted, ({ mount }) => this.usageOf(mount, mounts));
    return andThen(andThen(asked, allOf), (outcomes) => {
      let at = 0;
      return mapInSlices(wanted, (item) => {
        const { value } = outcomes[at++]!;
        return value && toRow(item, item.mount.type === 'btrfs' ? usablePart(value) : value);
      });
    });
  }

  /** After a failure the prober tries again, and logs it. */
  private usageOf(mount: Mount, mounts: Mounts): Soon<Outcome<Usage>> {
    const local = isLocal(mount, mounts);
    const value = local && answersAtOnce(mount) ? usageAtOnce(this.host.files.locate(mount.path)) : undefined;
    return value ? { value } : proberOf(this.host).probe('usage', mount.path, { isLocal: local, generation: mount.id });
  }

  /** Mounts seldom change, so the same lines are not parsed again. */
  private read(): Soon<MountTable> {
    const lines = this.host.files.lines('/proc/self/mountinfo');
    const stamp = Array.isArray(lines) ? `${this.reloads} ${lines.join('\n')}` : undefined;
    return this.last(stamp, () => andThen(parseMounts(this.host, lines), (mounts) => this.number(mounts)));
  }

  private number(mounts: Mounts): MountTable {
    const { disks, ignoredMounts, skipsNetworkMounts } = this.host.settings.system;
    const ignored = ignoredMounts.map((source) => new RegExp(toHostText(source)));
    const served = [...mounts.values()].filter(holdsStorage);
    const indexes = this.indexes.assign(
      served.map(({ path }) => path),
      () => [...disks.map(({ typedPath }) => toHostText(typedPath)), ...mounts.keys()],
    );
    const fileSystems = served.map((mount) => ({
      index: indexes.get(mount.path)!,
      mount,
      isSkipped: (skipsNetworkMounts && isOnNetwork(mount)) || ignored.some((pattern) => pattern.test(mount.path)),
    }));
    return { mounts, fileSystems };
  }
}

export const fileSystemsOf = perHost((host) => new FileSystems(host));

/**
 * Btrfs counts as free what it has set aside for metadata, or cannot mirror, and so is full at 90% or less. Without
 * that space the used and available amounts stay true, and the share that is used is df's.
 */
function usablePart(usage: Usage): Usage {
  return { ...usage, total: usedBlocks(usage) + usage.available, free: usage.available };
}

export function usedBlocks({ total, free }: Usage): number {
  return Math.max(total - free, 0);
}
