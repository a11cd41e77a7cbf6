import { stat } from 'node:fs/promises';
import type { Agent, Row } from 'agentxd';
import { hrSWInstalledTable } from '../../../mibs/host-resources-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { UNKNOWN_PRODUCT } from './constants.js';
import { dpkg } from './dpkg.js';
import type { Package, PackageManager } from './packages.js';
import { rpm } from './rpm.js';

export function serveInstalledSoftware(agent: Agent, host: Host): void {
  const lists = [dpkg, rpm].map((manager) => untilChanged(host, manager));
  host.table(agent, hrSWInstalledTable, async () => (await Promise.all(lists.map((list) => list()))).flat().map(toRow));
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
