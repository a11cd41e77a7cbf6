import type { ipNetToPhysicalTable } from '../../../mibs/ip-mib.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { hardwareAddress, type IpVersion } from '../network/inet.js';
import { askIp, isIpReduced, wordAfter } from '../network/ip-command.js';
import { linkFacts } from '../network/link-facts.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';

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
export function arpNeighbours(host: Host): Soon<Neighbour[]> {
  return andThen(host.shared(linkFacts)(), ({ indexOf }) =>
    mapInSlices(host.files.lines('/proc/net/arp'), (line): Neighbour | undefined => {
      const [address = '', , flags, physical = '', , device = ''] = fields(line);
      const ifIndex = Number(flags) & ATF_COMPLETE ? indexOf(device) : undefined;
      if (!ifIndex) return undefined;
      const type = Number(flags) & ATF_PERMANENT ? 'static' : 'dynamic';
      return { version: 'ipv4', address, ifIndex, physicalAddress: hardwareAddress(physical), type, state: 'unknown' };
    }),
  );
}

/** No file has the IPv6 neighbours, or the state of any. */
export async function allNeighbours(host: Host): Promise<Neighbour[]> {
  // BusyBox has no -s. It prints ages unasked, but in a unit that makes them all 0.
  const hasAges = !(await isIpReduced(host, 'ipNetToPhysicalLastUpdated is left out'));
  const lines = await askIp(host, hasAges ? '-s neigh show' : 'neigh show', 'IPv6 neighbours are left out');
  if (!lines) return arpNeighbours(host);
  const { indexOf } = await host.shared(linkFacts)();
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
      secondsSinceUpdate: hasAges && updated !== undefined ? Number(updated) : undefined,
    };
  });
}
