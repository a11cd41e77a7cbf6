import type { Row } from 'agentxd';
import type { hrPartitionTable } from '../../../mibs/host-resources-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { capped } from '../system/common.js';
import { fileSystemsOf } from '../system/file-systems.js';
import type { Disk } from './disks.js';

/** A "p" parts the number from the name of a disk that ends in a digit: sda1, nvme0n1p1. */
const PARTITION_LINE = /^ *(\d+) +(\d+) +(\d+) (?:(.*\d)p|(.*\D))(\d+)$/;
/** RFC 2790 has 0 for a partition with no mounted file system. */
const NOT_MOUNTED = 0;

export function partitionRows(host: Host, disks: readonly Disk[]): Soon<Row<typeof hrPartitionTable>[]> {
  const diskIndexes = new Map(disks.map(({ name, index }) => [name.replaceAll('!', '/'), index]));
  return andThen(fileSystemsOf(host).list(), ({ fileSystems }) => {
    // The number finds /dev/root, and the path finds Btrfs, whose mounts have numbers of their own.
    const mounted = new Map<string, number>();
    for (const { mount, index } of fileSystems.toReversed())
      mounted.set(mount.deviceNumber, index).set(mount.device, index);
    return mapInSlices(host.files.lines('/proc/partitions'), (line) => {
      const [, major, minor, kib, numbered, lettered, number] = PARTITION_LINE.exec(line) ?? [];
      const hrDeviceIndex = diskIndexes.get(numbered ?? lettered ?? '');
      if (hrDeviceIndex === undefined) return undefined;
      const path = `/dev/${lettered ?? `${numbered}p`}${number}`;
      return {
        hrDeviceIndex,
        hrPartitionIndex: Number(number),
        hrPartitionLabel: octets(path, 128),
        hrPartitionID: `0x${packedNumber(Number(major), Number(minor)).toString(16)}`,
        hrPartitionSize: capped(Number(kib)),
        hrPartitionFSIndex: mounted.get(`${major}:${minor}`) ?? mounted.get(path) ?? NOT_MOUNTED,
      };
    });
  });
}

/** As stat(2) gives it. */
function packedNumber(major: number, minor: number): number {
  return ((minor & 0xff) | (major << 8) | ((minor >> 8) << 20)) >>> 0;
}
