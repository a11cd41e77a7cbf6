import type { Host } from '../host.js';
import { mapInSlices } from '../slices.js';
import { askIp } from './ip-command.js';

/** The kernel's hardware types, by the names that `ip` has for those that IF-MIB tells apart. */
const TYPES: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ether: 1,
    arcnet: 7,
    atm: 19,
    infiniband: 32,
    slip: 256,
    cslip: 257,
    slip6: 258,
    cslip6: 259,
    ppp: 512,
    ipip: 768,
    tunnel6: 769,
    loopback: 772,
    ltalk: 773,
    fddi: 774,
    sit: 776,
    gre: 778,
    hippi: 780,
    gre6: 823,
  }),
);
const NO_TYPE = 0xfffe;
export const IFF_PROMISC = 0x100;

const LINE = /^(\d+): ([^ ]+?)(?:@[^ @]+)?: <([^>]*)> mtu (\d+) .*?\\ +link\/([^ \\]+) ?([\da-f:.]*)(?=[ \\]|$)/;

type Attributes = Readonly<Record<string, string>>;

/** The interfaces by name, each with what `ip` tells of it in the form of the files under /sys/class/net. */
export async function listLinks(host: Host, loss: string): Promise<ReadonlyMap<string, Attributes> | undefined> {
  const lines = await askIp(host, '-o link show', loss);
  return lines && new Map(await mapInSlices(lines, parseLink));
}

function parseLink(line: string): [string, Attributes] | undefined {
  const [, ifindex, name, flags = '', mtu, type = '', address] = LINE.exec(line) ?? [];
  if (name === undefined) return undefined;
  const isUp = /(^|,)UP(?![A-Z_])/.test(flags);
  // BusyBox prints a flag that it has no name for, and a type likewise, as a number.
  const unnamed = parseInt(/[\da-f]+(?=,|$)/.exec(flags)?.[0] ?? '0', 16);
  const attributes = {
    ifindex: ifindex!,
    type: String(TYPES.get(type) ?? /^\[(\d+)\]$/.exec(type)?.[1] ?? NO_TYPE),
    mtu: mtu!,
    address: address!,
    flags: String(Number(isUp) | (flags.includes('PROMISC') ? IFF_PROMISC : unnamed & IFF_PROMISC)),
    operstate: isUp && !flags.includes('NO-CARRIER') ? 'up' : 'down',
    ifalias: /\\ {4}alias (.*?)(?:\\ {4}altname |$)/.exec(line)?.[1] ?? '',
  };
  return [name, attributes];
}
