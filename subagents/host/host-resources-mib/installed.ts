import { stat } from 'node:fs/promises';
import type { Agent, Row } from 'agentxd';
import {
  hrSWInstalledLastChange,
  hrSWInstalledLastUpdateTime,
  hrSWInstalledTable,
} from '../../../mibs/host-resources-mib.js';
import { lastOf } from '../cached.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { UNKNOWN_PRODUCT } from './constants.js';
import { dpkg } from './dpkg.js';
import type { Package, PackageManager } from './packages.js';
import { rpm } from './rpm.js';

export function serveInstalledSoftware(agent: Agent, host: Host): void {
  const lists = [dpkg, rpm].map((manager) => untilChanged(host, manager));
  agent.scalar(hrSWInstalledLastChange, { get: changeDater(agent, host) });
  // Each request looks whether the databases have changed, so the table is always up to date.
  agent.scalar(hrSWInstalledLastUpdateTime, { get: () => agent.uptime() });
  host.table(agent, hrSWInstalledTable, async () => (await Promise.all(lists.map((list) => list()))).flat().map(toRow));
}

/** The sysUpTime at which a database was last written, or 0 if that was before the start. */
function changeDater(agent: Agent, host: Host): () => Promise<number> {
  const last = lastOf<number>();
  const timeOf = (path: string): Promise<number> =>
    stat(host.files.locate(path)).then(
      ({ size, mtimeMs }) => (size > 0 ? mtimeMs : 0),
      () => 0,
    );
  return async () => {
    const writtenAt = Math.max(...(await Promise.all([...dpkg.databases, ...rpm.databases].map(timeOf))));
    return last(String(writtenAt), () =>
      Math.max(agent.uptime() - Math.round(Math.max(Date.now() - writtenAt, 0) / 10), 0),
    );
  };
}

/** Listing packages is slow, so it is done again only once the database has been written. */
function untilChanged(host: Host, manager: PackageManager): () => Promise<Package[]> {
  let known: { readonly stamp: string; readonly packages: Package[] } = { stamp: '', packages: [] };
  const stampOf = (path: string): Promise<string> =>
    stat(host.files.locate(path)).then(
      ({ ino, size, mtimeMs }) => (size > 0 ? `${ino} ${size} ${mtimeMs};` : ''),
      () => '',
    );
  return async () => {
    const stamp = (await Promise.all(manager.databases.map(stampOf))).join('');
    if (stamp === known.stamp) return known.packages;
    const packages = stamp === '' ? [] : await manager.list(host);
    if (packages) known = { stamp, packages };
    return packages ?? [];
  };
}

function toRow({ label, isSystem, installedAt }: Package, at: number): Row<typeof hrSWInstalledTable> {
  return {
    hrSWInstalledIndex: at + 1,
    hrSWInstalledName: octets(label, 64),
    hrSWInstalledID: UNKNOWN_PRODUCT,
    hrSWInstalledType: isSystem ? 'operatingSystem' : 'application',
    hrSWInstalledDate: installedAt === undefined ? undefined : new Date(installedAt * 1000),
  };
}
