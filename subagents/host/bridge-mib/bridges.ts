import type { Host } from '../host.js';
import { linkFacts } from '../network/link-facts.js';
import { type Link, servedLinks } from '../network/links.js';
import { mapInSlices } from '../slices.js';

/** The kernel numbers the ports of each bridge from 1 to 1,023, and the MIB has room for 65,535. */
const PORTS_PER_BRIDGE = 1024;
const MAX_BRIDGES = 64;
/** The size of the kernel's struct __fdb_entry. */
const ENTRY_BYTES = 16;

export interface Port {
  readonly link: Link;
  readonly number: number;
}

export interface Bridge {
  readonly link: Link;
  readonly folder: string;
  /** What is added to the kernel's numbers for its ports. */
  readonly portOffset: number;
  readonly ports: readonly Port[];
}

export interface Station {
  readonly address: Buffer;
  readonly port: number;
  readonly isLocal: boolean;
}

export const runsSpanningTree = (link: Link): boolean => Boolean(link.number('bridge/stp_state'));

/** The MIB describes one bridge, which is the first here. The others add their ports to it. */
export async function readBridges(host: Host, names: readonly string[]): Promise<Bridge[]> {
  const { folder: links } = await host.shared(linkFacts)();
  const served = new Map((await host.shared(servedLinks)()).map((link) => [link.name, link]));
  const found = names.flatMap((name) => served.get(name) ?? []);
  found.sort((a, b) => +runsSpanningTree(b) - +runsSpanningTree(a) || a.index - b.index);
  if (found.length > MAX_BRIDGES)
    host.warnOnce(`there are over ${MAX_BRIDGES} bridges; BRIDGE-MIB leaves out the later ones`);
  const bridges: Bridge[] = [];
  for (const link of found.slice(0, MAX_BRIDGES)) {
    const [folder, portOffset] = [`${links}/${link.name}`, bridges.length * PORTS_PER_BRIDGE];
    const ports = await mapInSlices(host.files.list(`${folder}/brif`), (name) => {
      const number = served.get(name)?.number('brport/port_no');
      return number ? { link: served.get(name)!, number: portOffset + number } : undefined;
    });
    bridges.push({ link, folder, portOffset, ports });
  }
  return bridges;
}

/** The unicast addresses behind the ports that are served. */
export async function readStations(host: Host, { folder, portOffset, ports }: Bridge): Promise<Station[]> {
  const table = Buffer.from(host.files.text(`${folder}/brforward`, Number.MAX_SAFE_INTEGER) ?? '', 'latin1');
  const numbers = new Set(ports.map(({ number }) => number));
  const offsets = Array.from({ length: Math.floor(table.length / ENTRY_BYTES) }, (_, at) => at * ENTRY_BYTES);
  return mapInSlices(offsets, (at) => {
    const port = portOffset + table[at + 6]! + 256 * table[at + 12]!;
    if (table[at]! & 1 || !numbers.has(port)) return undefined;
    return { address: table.subarray(at, at + 6), port, isLocal: table[at + 7] !== 0 };
  });
}
