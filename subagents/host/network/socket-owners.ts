import type { HostFiles } from '../files.js';
import type { Host } from '../host.js';
import { Slice, type Soon } from '../slices.js';

/** Up to this, one call lists a process's descriptors for much less than opening the folder costs. */
const FEW_DESCRIPTORS = 1024;

interface Search {
  readonly startedAt: number;
  /** Process IDs by the inodes of their sockets. */
  readonly owners: ReadonlyMap<number, number>;
}

/**
 * Finds the processes for a list of sockets, and searches only when asked. An earlier search serves too, unless it lacks
 * a socket, which may be newer than it.
 */
export function ownerFinder(host: Host, readAt: number): (inode: number) => Soon<number> {
  const searchSince = host.shared(sharedSearch);
  let borrowed: Promise<Search> | undefined;
  let later: Promise<Search> | undefined;
  let known: Search | undefined;
  const ownerIn = ({ owners, startedAt }: Search, inode: number): number | undefined =>
    owners.get(inode) ?? (startedAt < readAt ? undefined : 0);
  const search = async (inode: number): Promise<number> => {
    known = await (later ?? (borrowed ??= searchSince(-Infinity)));
    const owner = ownerIn(known, inode);
    if (owner !== undefined) return owner;
    known = await (later ??= searchSince(readAt));
    return ownerIn(known, inode)!;
  };
  return (inode) => (known && ownerIn(known, inode)) ?? search(inode);
}

function sharedSearch(host: Host): (time: number) => Promise<Search> {
  let startedAt = -Infinity;
  const latest = host.cached(async () => ({
    startedAt: (startedAt = performance.now()),
    owners: await findOwners(host.files),
  }));
  return (time) => {
    if (startedAt < time) latest.forget();
    return latest();
  };
}

async function findOwners(hostFiles: HostFiles): Promise<Search['owners']> {
  // Only root may look into other users' processes, so a refusal is no failure.
  const files = hostFiles.quiet();
  const owners = new Map<number, number>();
  const slice = new Slice();
  // Since Linux 6.2 the size of such a folder is the number of its descriptors. Before, it is 0.
  const areCounted = !!files.size('/proc/self/fd');
  for (const pid of files.entries('/proc')) {
    if (slice.isOver) await slice.giveWay();
    if (!/^\d+$/.test(pid)) continue;
    const folder = `/proc/${pid}/fd`;
    const count = areCounted ? files.size(folder) : Infinity;
    if (!count) continue;
    for (const descriptor of count > FEW_DESCRIPTORS ? files.entries(folder) : files.list(folder)) {
      if (slice.isOver) await slice.giveWay();
      const inode = Number(/^socket:\[(\d+)\]$/.exec(files.link(`${folder}/${descriptor}`) ?? '')?.[1]);
      if (inode && !owners.has(inode)) owners.set(inode, Number(pid));
    }
  }
  return owners;
}
