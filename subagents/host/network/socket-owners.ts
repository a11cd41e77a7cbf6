import type { HostFiles } from '../files.js';
import type { Host } from '../host.js';
import { Slice } from '../slices.js';

/** Process IDs by the inodes of their sockets. */
type Owners = ReadonlyMap<number, number>;

/**
 * Finds the processes for one reading of a table, and searches only when asked. Another table's search serves too,
 * unless it lacks a socket, which may be newer than it.
 */
export function ownerFinder(host: Host): (inode: number) => number | Promise<number> {
  const shared = host.shared(sharedSearch);
  const readAt = performance.now();
  let borrowed: ReturnType<typeof shared> | undefined;
  let own: Promise<Owners> | undefined;
  let known: Owners | undefined;
  const search = async (inode: number): Promise<number> => {
    const { owners, startedAt } = await (borrowed ??= shared());
    known = owners;
    if (!owners.has(inode) && startedAt < readAt) known = await (own ??= findOwners(host.files));
    return known.get(inode) ?? 0;
  };
  return (inode) => known?.get(inode) ?? search(inode);
}

function sharedSearch(host: Host): () => Promise<{ startedAt: number; owners: Owners }> {
  return host.cached(async () => ({ startedAt: performance.now(), owners: await findOwners(host.files) }));
}

async function findOwners(hostFiles: HostFiles): Promise<Owners> {
  // Only root may look into other users' processes, so a refusal is no failure.
  const files = hostFiles.quiet();
  const owners = new Map<number, number>();
  const slice = new Slice();
  for (const pid of files.entries('/proc')) {
    if (slice.isOver) await slice.giveWay();
    if (!/^\d+$/.test(pid)) continue;
    for (const descriptor of files.entries(`/proc/${pid}/fd`)) {
      if (slice.isOver) await slice.giveWay();
      const inode = Number(/^socket:\[(\d+)\]$/.exec(files.link(`/proc/${pid}/fd/${descriptor}`) ?? '')?.[1]);
      if (inode && !owners.has(inode)) owners.set(inode, Number(pid));
    }
  }
  return owners;
}
