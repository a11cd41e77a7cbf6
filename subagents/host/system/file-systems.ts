import type { Cached } from '../cached.js';
import type { Host } from '../host.js';
import { mapInSlices } from '../slices.js';
import { perHost, toHostText } from './common.js';
import { holdsStorage, isLocal, isOnNetwork, type Mount, type Mounts, readMounts } from './mounts.js';
import type { Usage } from './probe-calls.js';
import { proberOf } from './prober.js';
import { StorageIndexes } from './storage-indexes.js';

export interface FileSystem {
  /** hrFSIndex, which the other tables derive theirs from. */
  readonly index: number;
  readonly mount: Mount;
  /** skipNFSInHostResources keeps it from being measured. */
  readonly isSkipped: boolean;
}

export interface MountTable {
  readonly mounts: Mounts;
  /** The mounts that hold storage. */
  readonly fileSystems: readonly FileSystem[];
}

/** What hrStorageTable, hrFSTable and dskTable share. */
class FileSystems {
  readonly list: Cached<Promise<MountTable>>;
  private readonly indexes: StorageIndexes;

  constructor(private readonly host: Host) {
    this.list = host.cached(() => this.read());
    this.indexes = new StorageIndexes(host.state?.value ?? [], (mounts) => {
      host.state?.save(mounts).catch((error: Error) => {
        host.warnOnce(`storage indexes may change at the next start: ${error.message}`);
      });
    });
  }

  /** Those of `wanted` whose mount answers in time, each with its usage. */
  async measure<T extends { readonly mount: Mount }>(
    wanted: readonly T[],
    mounts: Mounts,
  ): Promise<(T & { readonly usage: Usage })[]> {
    const probes = await mapInSlices(wanted, ({ mount }) =>
      proberOf(this.host).probe('usage', mount.path, { isLocal: isLocal(mount, mounts), generation: mount.id }),
    );
    const outcomes = await Promise.all(probes);
    return outcomes.flatMap(({ value }, at) => (value ? [{ ...wanted[at]!, usage: value }] : []));
  }

  private async read(): Promise<MountTable> {
    const mounts = await readMounts(this.host);
    const { disks, skipsNetworkMounts } = this.host.settings.system;
    const served = [...mounts.values()].filter(holdsStorage);
    const indexes = this.indexes.assign(
      served.map(({ path }) => path),
      () => [...disks.map(({ typedPath }) => toHostText(typedPath)), ...mounts.keys()],
    );
    const fileSystems = served.map((mount) => ({
      index: indexes.get(mount.path)!,
      mount,
      isSkipped: skipsNetworkMounts && isOnNetwork(mount),
    }));
    return { mounts, fileSystems };
  }
}

export const fileSystemsOf = perHost((host) => new FileSystems(host));

export function usedBlocks({ total, free }: Usage): number {
  return Math.max(total - free, 0);
}
