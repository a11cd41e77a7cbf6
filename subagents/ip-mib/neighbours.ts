import type { ipNetToPhysicalTable } from '../../mibs/ip-mib.js';
import { fields, type HostFiles } from '../host/files.js';
import type { Host } from '../host/host.js';
import { hardwareAddress, type IpVersion } from '../host/network/inet.js';
import { askIp, wordAfter } from '../host/network/ip-command.js';
import { indexFinder } from '../host/network/links.js';
import { mapInSlices } from '../host/slices.js';

type State = keyof typeof ipNetToPhysicalTable.columns.ipNetToPhysicalState.enums;

const ATF_COMPLETE = 0x2;
const ATF_PERMANENT = 0x4;

/** By the word that `ip` prints. A neighbour that has FAILED has no row. */
const STATES: ReadonlyMap<string, State> = new Map([
  ['PERMANENT', 'reachable'],
  ['REACHABLE', 'reachable'],
  ['STALE', 'stale'],
  ['DELAY', 'delay'],
  ['PROBE', 'probe'],
  ['INCOMPLETE', 'incomplete'],
]);

export interface Neighbour {
  readonly version: IpVersion;
  readonly address: string;
  readonly ifIndex: number;
  readonly physicalAddress: Buffer;
  readonly type: 'static' | 'dynamic' | 'invalid';
  readonly state: State;
  readonly secondsSinceUpdate?: number;
}

/** The resolved IPv4 neighbours. */
export function* arpNeighbours(files: HostFiles): Generator<Neighbour> {
  const indexOf = indexFinder(files);
  for (const line of files.lines('/proc/net/arp')) {
    const [address = '', , flags, physical = '', , device = ''] = fields(line);
    const ifIndex = Number(flags) & ATF_COMPLETE ? indexOf(device) : undefined;
    if (!ifIndex) continue;
    const type = Number(flags) & ATF_PERMANENT ? 'static' : 'dynamic';
    yield { version: 'ipv4', address, ifIndex, physicalAddress: hardwareAddress(physical), type, state: 'unknown' };
  }
}

/** No file has the IPv6 neighbours, or the state of any. */
export async function allNeighbours(host: Host): Promise<Iterable<Neighbour>> {
  const lines = await askIp(host, '-s neigh show', 'IPv6 neighbours are left out');
  if (!lines) return arpNeighbours(host.files);
  const indexOf = indexFinder(host.files);
  return mapInSlices(lines, (line): Neighbour | undefined => {
    const [address = '', , device = '', ...words] = fields(line);
    const stateWord = words.find((word) => STATES.has(word));
    const ifIndex = indexOf(device);
    if (!stateWord || !ifIndex) return undefined;
    const updated = /^\d+\/\d+\/(\d+)/.exec(wordAfter(words, 'used') ?? '')?.[1];
    return {
      version: address.includes(':') ? 'ipv6' : 'ipv4',
      address,
      ifIndex,
      physicalAddress: hardwareAddress(wordAfter(words, 'lladdr') ?? ''),
      type: stateWord === 'PERMANENT' ? 'static' : stateWord === 'INCOMPLETE' ? 'invalid' : 'dynamic',
      state: STATES.get(stateWord)!,
      secondsSinceUpdate: updated === undefined ? undefined : Number(updated),
    };
  });
}
