import { statSync } from 'node:fs';
import type { HostFiles } from '../files.js';
import { mapInSlices } from '../slices.js';
import type { Package, PackageManager } from './packages.js';

const STATUS_FILE = '/var/lib/dpkg/status';
const WANTED_FIELD = /^(Package|Status|Version|Architecture|Essential): *(.*)/;

type Stanza = Partial<Record<string, string>>;

export const dpkg: PackageManager = {
  databases: [STATUS_FILE],
  async list({ files }) {
    const fields = await mapInSlices(files.lines(STATUS_FILE), (line) => WANTED_FIELD.exec(line) ?? undefined);
    const stanzas: Stanza[] = [];
    // dpkg writes Package first, and keeps the file sorted by it.
    for (const [, key, value] of fields) {
      if (key === 'Package') stanzas.push({});
      if (stanzas.length > 0) stanzas.at(-1)![key!] = value;
    }
    return mapInSlices(stanzas, (stanza) => toPackage(files, stanza));
  },
};

function toPackage(files: HostFiles, stanza: Stanza): Package | undefined {
  const { Package: name, Status: status = '', Version: version, Architecture: architecture = '' } = stanza;
  if (!version || /(not-installed|config-files)$/.test(status)) return undefined;
  return {
    // Joined, which copies: a concatenation would keep the text of the whole file in memory.
    label: [name, version, architecture].join('_'),
    isSystem: stanza.Essential === 'yes',
    installedAt: listTime(files, `${name}:${architecture}`) ?? listTime(files, name!),
  };
}

/** dpkg keeps no date, but it writes the list of a package's files when it unpacks them. */
function listTime(files: HostFiles, name: string): number | undefined {
  try {
    const list = statSync(files.locate(`/var/lib/dpkg/info/${name}.list`), { throwIfNoEntry: false });
    return list && Math.floor(list.mtimeMs / 1000);
  } catch {
    return undefined;
  }
}
