import type { Agent, Row } from 'agentxd';
import {
  ipAddressPrefixTable,
  ipAddressSpinLock,
  ipAddressTable,
  ipAddrTable,
  ipv6ScopeZoneIndexTable,
} from '../../../mibs/ip-mib.js';
import type { Host } from '../host.js';
import { dotted, IPV4_MASKS, prefixOf } from '../network/inet.js';
import { serveTable } from '../network/tables.js';
import { mapInSlices } from '../slices.js';
import { type Address, readAddresses } from './addresses.js';

const FOREVER = 0xffff_ffff;
const FIRST_PREFIX_COLUMN = `${ipAddressPrefixTable.oid}.1.${ipAddressPrefixTable.columns.ipAddressPrefixOrigin.id}`;

/** The default zone (RFC 4007 §6), for every scope. */
const DEFAULT_ZONES = Object.fromEntries(Object.keys(ipv6ScopeZoneIndexTable.columns).map((column) => [column, 0]));

interface Dates {
  readonly createdAt: number;
  readonly changedAt: number;
}

type DatedAddress = Address & Dates;

export function serveAddresses(agent: Agent, host: Host): void {
  const date = addressDater(agent);
  const items = host.cached(async () => date(await readAddresses(host)), 'addresses');
  if (host.isOn('ip')) serveTable(agent, host, { definition: ipAddrTable, items, toRow: addrRow });
  if (host.isOn('ip_scalars')) agent.spinLock(ipAddressSpinLock);
  if (host.isOn('ipAddressPrefixTable'))
    serveTable(agent, host, { definition: ipAddressPrefixTable, items, toRow: prefixRow });
  if (host.isOn('ipv6ScopeZoneIndexTable'))
    serveTable(agent, host, { definition: ipv6ScopeZoneIndexTable, items, toRow: zoneRow });
  if (host.isOn('ipAddressTable')) {
    const entries = async (): Promise<Iterable<Entry>> => withBroadcasts(await items());
    serveTable(agent, host, {
      definition: ipAddressTable,
      items: Object.assign(entries, { remainingMs: items.remainingMs }),
      toRow: addressRow,
    });
  }
}

/** Dates an address, and a change to it, when it is first seen. Those of the first reading have 0. */
function addressDater(agent: Agent): (addresses: readonly Address[]) => Promise<DatedAddress[]> {
  let known: ReadonlyMap<string, Dates & { readonly state: string }> | undefined;
  return async (addresses) => {
    const now = known ? agent.uptime() : 0;
    const seen = new Map<string, Dates & { readonly state: string }>();
    const dated = await mapInSlices(addresses, (address) => {
      const key = `${address.ifIndex} ${address.octets.toString('hex')}`;
      const state = `${address.prefixLength} ${address.status}`;
      const before = known?.get(key);
      const dates = before?.state === state ? before : { state, createdAt: before?.createdAt ?? now, changedAt: now };
      seen.set(key, dates);
      return { ...address, ...dates };
    });
    known = seen;
    return dated;
  };
}

type Entry = readonly [address: DatedAddress, octets: Buffer, type: 'unicast' | 'broadcast'];

function* withBroadcasts(addresses: readonly DatedAddress[]): Generator<Entry> {
  for (const address of addresses) yield [address, address.octets, 'unicast'];
  for (const address of addresses) if (address.broadcast) yield [address, address.broadcast, 'broadcast'];
}

function addrRow({ version, octets, ifIndex, prefixLength, broadcast }: Address): Row<typeof ipAddrTable> | undefined {
  if (version !== 'ipv4') return undefined;
  return {
    ipAdEntAddr: dotted(octets),
    ipAdEntIfIndex: ifIndex,
    ipAdEntNetMask: IPV4_MASKS[prefixLength],
    ipAdEntBcastAddr: (broadcast?.[3] ?? 0) & 1,
  };
}

function addressRow([address, octets, type]: Entry): Row<typeof ipAddressTable> {
  return {
    ipAddressAddrType: address.version,
    ipAddressAddr: octets,
    ipAddressIfIndex: address.ifIndex,
    ipAddressType: type,
    ipAddressPrefix: () => prefixPointer(address),
    ipAddressOrigin: address.origin,
    ipAddressStatus: address.status,
    ipAddressCreated: address.createdAt,
    ipAddressLastChanged: address.changedAt,
    ipAddressRowStatus: 'active',
    ipAddressStorageType: address.isLinkLocal ? 'permanent' : 'volatile',
  };
}

function prefixPointer({ version, octets, ifIndex, prefixLength }: Address): string {
  const type = ipAddressPrefixTable.index[1].enums[version];
  return [FIRST_PREFIX_COLUMN, ifIndex, type, octets.length, ...prefixOf(octets, prefixLength), prefixLength].join('.');
}

function prefixRow(address: Address): Row<typeof ipAddressPrefixTable> {
  const { expires = false, isLinkLocal, origin, prefixLength } = address;
  // Router advertisements give whole subnets, and DHCPv6 single addresses.
  const isAdvertised = expires && prefixLength < 128;
  const isWellKnown = isLinkLocal ?? origin === 'random';
  return {
    ipAddressPrefixIfIndex: address.ifIndex,
    ipAddressPrefixType: address.version,
    ipAddressPrefixPrefix: prefixOf(address.octets, prefixLength),
    ipAddressPrefixLength: prefixLength,
    ipAddressPrefixOrigin: isWellKnown ? 'wellknown' : isAdvertised ? 'routeradv' : expires ? 'dhcp' : 'manual',
    ipAddressPrefixOnLinkFlag: true,
    ipAddressPrefixAutonomousFlag: isAdvertised,
    ipAddressPrefixAdvPreferredLifetime: expires ? undefined : FOREVER,
    ipAddressPrefixAdvValidLifetime: expires ? undefined : FOREVER,
  };
}

function zoneRow({ isLinkLocal, ifIndex }: Address): Row<typeof ipv6ScopeZoneIndexTable> | undefined {
  if (!isLinkLocal) return undefined;
  return { ...DEFAULT_ZONES, ipv6ScopeZoneIndexIfIndex: ifIndex, ipv6ScopeZoneIndexLinkLocal: ifIndex };
}
