import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';

/** With those that are remembered, their indexes must fit below dskIndex's 65,535. */
const MAX_MOUNTS = 50_000;

const types = (names: string): string[] => names.split(/\s+/);
/** Their kernel drivers answer statfs from memory, even while the disk is gone or frozen. */
const INSTANT = new Set(types('ext2 ext3 ext4 xfs btrfs f2fs tmpfs'));
/** The others may have to read their disk. */
const LOCAL = new Set([...INSTANT, ...types('jfs reiserfs vfat msdos iso9660')]);
/** What skipNFSInHostResources and storageUseNFS mean by NFS. */
const NETWORK = new Set(types('nfs nfs3 nfs4 cifs smb3 smbfs afs mvfs ceph fuse.ceph-fuse lustre beegfs'));
/** Any other type is a pseudo file system, an image, or a view of another one. */
const STORAGE = new Set([
  ...LOCAL,
  ...NETWORK,
  ...types(`zfs bcachefs nilfs2 jffs2 ubifs exfat ntfs ntfs3 fuseblk udf hfs hfsplus ufs sysv ncpfs gfs gfs2 ocfs2 gpfs
    glusterfs fuse.glusterfs virtiofs 9p acfs cvfs lofs nsspool nssvol nvmfs simfs vxfs`),
]);
/** A path through these is looked up without waiting for anyone. */
const PASSABLE = new Set([
  ...LOCAL,
  ...types('rootfs ramfs overlay squashfs erofs proc sysfs devtmpfs cgroup cgroup2'),
]);

/** What runtimes mount for a container, under its ID: its root, its /dev/shm, its secrets. They go with it. */
const OF_CONTAINER =
  /\/(containers|overlay-containers|sandboxes|zfs\/graph|devicemapper\/mnt|io\.containerd\.runtime[^/]*\/[^/]+)\/[\da-f]{64}(-init)?(\/|$)/;
const OF_POD = /\/pods\/[\da-f-]{32,36}\/volume/;
/** A pod's other volumes hold data, and can fill up. */
const POD_PLUMBING = /\/(volume-subpaths|volumes\/kubernetes\.io~(projected|secret|downward-api))\//;

export interface Mount {
  /** The kernel's number for it. */
  readonly id: string;
  readonly parentId: string;
  readonly path: string;
  readonly device: string;
  /** MAJOR:MINOR */
  readonly deviceNumber: string;
  readonly type: string;
  readonly isReadOnly: boolean;
  /** Another was mounted above it, so its path no longer leads to it. */
  readonly isCovered?: boolean;
}

/** By path, in the kernel's order. Of several mounts on one path the last shows. */
export type Mounts = ReadonlyMap<string, Mount>;

/** From the lines of /proc/self/mountinfo. */
export function parseMounts(host: Host, lines: Iterable<string>): Soon<Mounts> {
  return andThen(mapInSlices(lines, parseMount), (mounts) => {
    if (mounts.length > MAX_MOUNTS) host.warnOnce(`there are over ${MAX_MOUNTS} mounts; the later ones are left out`);
    const kept = mounts.slice(0, MAX_MOUNTS);
    return andThen(findCovered(kept), (covered) => {
      const byPath = new Map<string, Mount>();
      for (const mount of kept) {
        if (!covered.has(mount)) byPath.set(mount.path, mount);
        else if (!byPath.has(mount.path)) byPath.set(mount.path, { ...mount, isCovered: true });
      }
      return byPath;
    });
  });
}

/** A mount is covered by one that has the same parent and lies on the way to it, and so is all that it carries. */
function findCovered(mounts: readonly Mount[]): Soon<Set<Mount>> {
  const children = new Map(mounts.map(({ id }) => [id, new Map<string, Mount>()]));
  for (const mount of mounts) children.get(mount.parentId)?.set(mount.path, mount);
  const found = mapInSlices(mounts, (mount) => {
    const siblings = children.get(mount.parentId);
    return foldersAbove(mount.path).some((folder) => siblings?.has(folder)) ? mount : undefined;
  });
  return andThen(found, (directly) => {
    const covered = new Set(directly);
    for (const { id } of covered) for (const child of children.get(id)!.values()) covered.add(child);
    return covered;
  });
}

/** Without the root, where a lookup starts whatever has been mounted on it since. */
function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let at = path.indexOf('/', 1); at > 0; at = path.indexOf('/', at + 1)) folders.push(path.slice(0, at));
  return folders;
}

/** A line of /proc/self/mountinfo: proc(5). Single spaces part the fields, as the device may be empty. */
export function parseMount(line: string): Mount | undefined {
  const values = line.split(' ');
  const [id, parentId, deviceNumber, , path, options] = values;
  const separator = values.indexOf('-', 6);
  const [type, device, sharedOptions] = values.slice(separator + 1);
  if (separator < 0 || !path?.startsWith('/') || !type || device === undefined) return undefined;
  const isReadOnly = [options, sharedOptions].some((list) => list?.split(',')[0] === 'ro');
  return {
    id: id!,
    parentId: parentId!,
    path: unescape(path),
    device: unescape(device),
    deviceNumber: deviceNumber!,
    type,
    isReadOnly,
  };
}

/** The path has an ID in it that will not come again. */
export const isShortLived = (path: string): boolean => OF_CONTAINER.test(path) || OF_POD.test(path);
const isPlumbing = (path: string): boolean => OF_CONTAINER.test(path) || (OF_POD.test(path) && POD_PLUMBING.test(path));

export const holdsStorage = ({ type, path, isCovered }: Mount): boolean =>
  STORAGE.has(type) && !isCovered && !isPlumbing(path);
export const answersAtOnce = ({ type }: Mount): boolean => INSTANT.has(type);
export const isOnNetwork = ({ type }: Mount): boolean => NETWORK.has(type);

/** Whether statfs depends on nothing but this kernel: on the mount itself, and on the way to it. */
export function isLocal({ path }: Mount, mounts: Mounts): boolean {
  return ['/', ...foldersAbove(path), path].every((folder) => {
    const passed = mounts.get(folder);
    return !passed || PASSABLE.has(passed.type);
  });
}

function unescape(field: string): string {
  return field.replaceAll(/\\([0-3][0-7]{2})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}
