import type { Agent, Row } from 'agentxd';
import { dskTable } from '../../../mibs/ucd-snmp-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { type DiskThreshold, MAX_MOUNT_INDEX } from '../settings.js';
import { andThen } from '../slices.js';
import { capped, toHostText } from '../system/common.js';
import { fileSystemsOf, type MountTable, usedBlocks } from '../system/file-systems.js';
import type { Mount } from '../system/mounts.js';
import type { Usage } from '../system/probe-calls.js';
import { errorFlag } from './error-flag.js';

/** What the MIB shows for the threshold that is not in use. */
const UNSET = -1;

interface Check extends DiskThreshold {
  readonly index: number;
  readonly mount: Mount;
}

export function serveDiskChecks(agent: Agent, host: Host): void {
  host.table(agent, dskTable, () => {
    const { disks, allDisksMinPercent } = host.settings.system;
    if (disks.length === 0 && allDisksMinPercent === undefined) return [];
    const fileSystems = fileSystemsOf(host);
    return andThen(fileSystems.list(), (table) =>
      fileSystems.measure(namedChecks(host, table).concat(otherChecks(host, table)), table.mounts, diskRow),
    );
  });
}

/** The first `disk` line is row 1, mounted or not. As under snmpd, the last line for a path sets its threshold. */
function namedChecks(host: Host, { mounts }: MountTable): Check[] {
  const { disks } = host.settings.system;
  const lastLines = new Map(disks.map((line) => [line.typedPath, line]));
  return disks.flatMap(({ path, typedPath }, at) => {
    const mount = mounts.get(toHostText(path));
    const { minKib, minPercent } = lastLines.get(typedPath)!;
    if (mount && !mount.isCovered) return [{ minKib, minPercent, index: at + 1, mount }];
    const cause = mount ? 'another mount covers it' : 'nothing is mounted there';
    host.warnOnce(`"disk ${path}" has no row in dskTable, as ${cause}`);
    return [];
  });
}

/** Those of includeAllDisks have their hrFSIndex, unless a `disk` line has since taken that number. */
function otherChecks(host: Host, { fileSystems }: MountTable): Check[] {
  const { disks, allDisksMinPercent: minPercent } = host.settings.system;
  if (minPercent === undefined) return [];
  // To snmpd, `disk /var/` does not name /var, which so has a row here that pollers know.
  const named = new Set(disks.map(({ typedPath }) => toHostText(typedPath)));
  return fileSystems
    .filter(({ mount, isSkipped }) => !isSkipped && !named.has(mount.path))
    .map(({ index, mount }) => ({ minPercent, mount, index: index > disks.length ? index : MAX_MOUNT_INDEX + index }));
}

export function diskRow(check: Check, usage: Usage): Row<typeof dskTable> {
  const { index, mount, minKib = UNSET, minPercent = UNSET } = check;
  const toKib = (blocks: number): number => Math.floor((blocks * usage.blockSize) / 1024);
  const [total, available, used] = [toKib(usage.total), toKib(usage.available), toKib(usedBlocks(usage))];
  const percentFree = percent(usage.available, usage.total);
  let message = '';
  if (available < minKib) message = `${mount.path}: less than ${minKib} free (= ${available})`;
  else if (percentFree < minPercent) message = `${mount.path}: less than ${minPercent}% free (= ${percentFree}%)`;
  return {
    dskIndex: index,
    dskPath: octets(mount.path),
    dskDevice: octets(mount.device),
    dskMinimum: minKib,
    dskMinPercent: minPercent,
    dskTotal: capped(total),
    dskAvail: capped(available),
    dskUsed: capped(used),
    dskPercent: percent(usedBlocks(usage), usage.total),
    dskPercentNode: percent(Math.max(usage.inodes - usage.freeInodes, 0), usage.inodes),
    dskTotalLow: low(total),
    dskTotalHigh: high(total),
    dskAvailLow: low(available),
    dskAvailHigh: high(available),
    dskUsedLow: low(used),
    dskUsedHigh: high(used),
    dskErrorFlag: errorFlag(message),
    dskErrorMsg: octets(message),
  };
}

const percent = (part: number, whole: number): number => (whole > 0 ? Math.round((100 * part) / whole) : 0);
const low = (amount: number): number => amount % 2 ** 32;
const high = (amount: number): number => Math.min(Math.floor(amount / 2 ** 32), 2 ** 32 - 1);
