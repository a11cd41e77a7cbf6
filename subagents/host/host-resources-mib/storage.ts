import type { Agent, Row } from 'agentxd';
import { hrFSTable, hrMemorySize, hrStorageTable } from '../../../mibs/host-resources-mib.js';
import * as types from '../../../mibs/host-resources-types.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { capped, MAX_INTEGER32 } from '../system/common.js';
import { type FileSystem, fileSystemsOf, type MountTable, usedBlocks } from '../system/file-systems.js';
import { type Memory, memoryOf } from '../system/memory.js';
import { isOnNetwork } from '../system/mounts.js';

type StorageRow = Row<typeof hrStorageTable>;

/** The indexes up to here are for memory. */
const LAST_MEMORY_INDEX = 30;
/** RFC 2790's date for a backup that is not known: 1 January of the year 0. */
const UNKNOWN_DATE = Uint8Array.of(0, 0, 1, 1, 0, 0, 0, 0);
const FILE_SYSTEM_TYPES: readonly (readonly [names: RegExp, oid: string])[] = [
  [/^ext[234]$/, types.hrFSLinuxExt2],
  [/^(nfs[34]?|cifs|smb3|smbfs|mvfs)$/, types.hrFSNFS],
  [/^vfat$/, types.hrFSFAT32],
  [/^msdos$/, types.hrFSFat],
  [/^ntfs3?$/, types.hrFSNTFS],
  [/^iso9660$/, types.hrFSiso9660],
  [/^hfs(plus)?$/, types.hrFSHFS],
  [/^afs$/, types.hrFSAFS],
  [/^ncpfs$/, types.hrFSNetware],
  [/^ufs$/, types.hrFSBerkeleyFFS],
  [/^sysv$/, types.hrFSSys5FS],
];

export function serveStorage(agent: Agent, host: Host): void {
  const memory = memoryOf(host);
  agent.scalar(hrMemorySize, { get: () => capped(memory().total) });
  const { list } = fileSystemsOf(host);
  const rows = (table: MountTable): Soon<StorageRow[]> =>
    andThen(mountRows(host, table), (mounted) => memoryRows(memory()).concat(mounted));
  host.table(agent, hrStorageTable, () => andThen(list(), rows), memory);
}

export function serveFileSystems(agent: Agent, host: Host): void {
  const { list } = fileSystemsOf(host);
  host.table(
    agent,
    hrFSTable,
    () => andThen(list(), ({ fileSystems }) => mapInSlices(fileSystems, fileSystemRow)),
    list,
  );
}

/** Pollers match these indexes and labels, and expect snmpd's figures in them, odd as some are. */
function memoryRows(memory: Memory): StorageRow[] {
  const row = (index: number, type: string, label: string, size = NaN, used = NaN): StorageRow[] =>
    size >= 0 && used >= 0
      ? [{ hrStorageIndex: index, hrStorageType: type, hrStorageDescr: label, ...scaled(1024, size, used) }]
      : [];
  const taken = (total = NaN, free = NaN): number => Math.max(total - free, 0);
  const { total, free, available, buffers, cached, shared, swapTotal, swapFree, virtualTotal, virtualFree } = memory;
  return [
    ...row(1, types.hrStorageRam, 'Physical memory', total, taken(total, free)),
    ...row(3, types.hrStorageVirtualMemory, 'Virtual memory', virtualTotal, taken(virtualTotal, virtualFree)),
    ...row(6, types.hrStorageOther, 'Memory buffers', total, buffers),
    ...row(7, types.hrStorageOther, 'Cached memory', cached, cached),
    ...row(8, types.hrStorageOther, 'Shared memory', shared, shared),
    ...row(10, types.hrStorageVirtualMemory, 'Swap space', swapTotal, taken(swapTotal, swapFree)),
    ...row(11, types.hrStorageOther, 'Available memory', available, 0),
  ];
}

function mountRows(host: Host, { mounts, fileSystems }: MountTable): Soon<StorageRow[]> {
  const wanted = fileSystems.filter(({ isSkipped }) => !isSkipped);
  const { showsNetworkDisks, usesRealStorageUnits } = host.settings.system;
  return fileSystemsOf(host).measure(wanted, mounts, ({ index, mount }, usage) => ({
    hrStorageIndex: LAST_MEMORY_INDEX + index,
    hrStorageType: showsNetworkDisks && isOnNetwork(mount) ? types.hrStorageNetworkDisk : types.hrStorageFixedDisk,
    hrStorageDescr: octets(mount.path),
    ...(usesRealStorageUnits ? unscaled : scaled)(usage.blockSize, usage.total, usedBlocks(usage)),
  }));
}

type Amounts = Pick<StorageRow, 'hrStorageAllocationUnits' | 'hrStorageSize' | 'hrStorageUsed'>;

/** Doubles the unit until the size fits an Integer32. */
export function scaled(unit: number, size: number, used: number): Amounts {
  let factor = 1;
  while (size / factor >= MAX_INTEGER32 + 1 && 2 * unit * factor <= MAX_INTEGER32) factor *= 2;
  return unscaled(unit * factor, size / factor, used / factor);
}

function unscaled(unit: number, size: number, used: number): Amounts {
  return {
    hrStorageAllocationUnits: capped(unit) || undefined,
    hrStorageSize: capped(size),
    hrStorageUsed: capped(used),
  };
}

function fileSystemRow({ index, mount, isSkipped }: FileSystem): Row<typeof hrFSTable> {
  return {
    hrFSIndex: index,
    hrFSMountPoint: octets(mount.path, 128),
    hrFSRemoteMountPoint: isOnNetwork(mount) ? octets(mount.device, 128) : '',
    hrFSType: FILE_SYSTEM_TYPES.find(([names]) => names.test(mount.type))?.[1] ?? types.hrFSOther,
    hrFSAccess: mount.isReadOnly ? 'readOnly' : 'readWrite',
    hrFSBootable: mount.path === '/',
    hrFSStorageIndex: isSkipped ? 0 : LAST_MEMORY_INDEX + index,
    hrFSLastFullBackupDate: UNKNOWN_DATE,
    hrFSLastPartialBackupDate: UNKNOWN_DATE,
  };
}
