import type { Row } from 'agentxd';
import type { dot3StatsTable } from '../../../mibs/etherlike-mib.js';
import type { ifTable, ifXTable } from '../../../mibs/if-mib.js';
import { octets } from '../files.js';
import { hardwareAddress, ZERO_DOT_ZERO } from '../network/inet.js';
import type { Link } from '../network/links.js';
import type { InterfaceOverride, NetworkSettings } from '../settings.js';
import type { Choice } from './choices.js';
import type { LinkHistory } from './history.js';
import type { Promiscuity } from './promiscuity.js';

const ARPHRD = { ethernet: 1, infiniband: 32, loopback: 772 } as const;

/** By the kernel's hardware type. */
const IF_TYPES: Readonly<Record<number, keyof typeof ifTable.columns.ifType.enums>> = {
  [ARPHRD.ethernet]: 'ethernetCsmacd',
  7: 'arcnet',
  19: 'atm',
  [ARPHRD.infiniband]: 'infiniband',
  256: 'slip',
  257: 'slip',
  258: 'slip',
  259: 'slip',
  512: 'ppp',
  768: 'tunnel',
  769: 'tunnel',
  [ARPHRD.loopback]: 'softwareLoopback',
  773: 'localTalk',
  774: 'fddi',
  776: 'tunnel',
  778: 'tunnel',
  780: 'hippi',
  823: 'tunnel',
};

/** As under snmpd, so that pollers' graphs keep their scale. */
const LOOPBACK_SPEED = 10_000_000;
/** Drivers write an unknown speed as -1, some in 16 or 32 unsigned bits. */
const UNKNOWN_SPEEDS = [0xffff, 0xffff_ffff];
/** Linux does not count it. Pollers expect the column, and snmpd gives 0. */
const NOT_COUNTED = 0;
const MAX_ALIAS_OCTETS = 64;

export function ifRow(link: Link, settings: NetworkSettings, history: LinkHistory): Row<typeof ifTable> {
  const { counters } = link;
  return {
    ifIndex: link.index,
    ifDescr: octets(link.name),
    ifType: () =>
      overrideOf(link, settings)?.type ?? ifDefined(link.number('type'), (type) => IF_TYPES[type] ?? 'other'),
    ifMtu: () => link.number('mtu'),
    ifSpeed: () => speedOf(link, settings),
    ifPhysAddress: () => ifDefined(link.text('address'), hardwareAddress),
    ifAdminStatus: () => link.adminStatus(),
    ifOperStatus: () => link.operStatus(),
    ifLastChange: () => history.lastChange(link),
    ifInOctets: counters.inOctets,
    ifInUcastPkts: counters.inUnicast,
    ifInNUcastPkts: counters.inMulticast,
    ifInDiscards: counters.inDrops,
    ifInErrors: counters.inErrors,
    ifInUnknownProtos: NOT_COUNTED,
    ifOutOctets: counters.outOctets,
    ifOutUcastPkts: counters.outPackets,
    ifOutNUcastPkts: NOT_COUNTED,
    ifOutDiscards: counters.outDrops,
    ifOutErrors: counters.outErrors,
    ifOutQLen: NOT_COUNTED,
    ifSpecific: ZERO_DOT_ZERO,
  };
}

export function ifXRow(
  link: Link,
  settings: NetworkSettings,
  promiscuity: Promiscuity,
  { aliasHex, isSilent }: Choice = {},
): Row<typeof ifXTable> {
  const { counters } = link;
  return {
    ifIndex: link.index,
    ifName: octets(link.name),
    ifInMulticastPkts: counters.inMulticast,
    ifInBroadcastPkts: NOT_COUNTED,
    ifOutMulticastPkts: NOT_COUNTED,
    ifOutBroadcastPkts: NOT_COUNTED,
    ifHCInOctets: counters.inOctets,
    ifHCInUcastPkts: counters.inUnicast,
    ifHCInMulticastPkts: counters.inMulticast,
    ifHCInBroadcastPkts: NOT_COUNTED,
    ifHCOutOctets: counters.outOctets,
    ifHCOutUcastPkts: counters.outPackets,
    ifHCOutMulticastPkts: NOT_COUNTED,
    ifHCOutBroadcastPkts: NOT_COUNTED,
    ifLinkUpDownTrapEnable: settings.linkNotifications && !isSilent ? 'enabled' : 'disabled',
    ifHighSpeed: () => ifDefined(speedOf(link, settings), (speed) => speed / 1e6),
    ifPromiscuousMode: () => promiscuity.of(link),
    ifConnectorPresent: () => ifDefined(link.number('type'), (type) => type !== ARPHRD.loopback),
    ifAlias: aliasHex !== undefined ? Buffer.from(aliasHex, 'hex') : () => ifDefined(link.text('ifalias'), shortAlias),
    ifCounterDiscontinuityTime: 0,
  };
}

export function dot3StatsRow(link: Link): Row<typeof dot3StatsTable> | undefined {
  if (!isEthernetPort(link)) return undefined;
  const counter = (name: string) => () => link.number(`statistics/${name}`);
  return {
    dot3StatsIndex: link.index,
    dot3StatsFCSErrors: counter('rx_crc_errors'),
    dot3StatsDeferredTransmissions: NOT_COUNTED,
    dot3StatsInternalMacTransmitErrors: counter('tx_fifo_errors'),
    dot3StatsCarrierSenseErrors: counter('tx_carrier_errors'),
    dot3StatsFrameTooLongs: counter('rx_length_errors'),
    dot3StatsInternalMacReceiveErrors: counter('rx_fifo_errors'),
    dot3StatsDuplexStatus: () => {
      const duplex = link.text('duplex');
      return duplex === 'full' || duplex === 'half' ? (`${duplex}Duplex` as const) : 'unknown';
    },
  };
}

/** A card, or one end of a virtual cable. */
function isEthernetPort(link: Link): boolean {
  // Bridges, VLANs, bonds and radios pass for Ethernet, but name a device type. So do the ports of a switch chip.
  if (link.number('type') !== ARPHRD.ethernet || /^DEVTYPE=(?!dsa$)/m.test(link.text('uevent') ?? '')) return false;
  return link.text('device/uevent') !== undefined || (link.number('iflink') ?? link.index) !== link.index;
}

function overrideOf({ name }: Link, { overrides }: NetworkSettings): InterfaceOverride | undefined {
  return (
    overrides.findLast((override) => override.name === name) ??
    overrides.findLast((override) => override.name.endsWith('*') && name.startsWith(override.name.slice(0, -1)))
  );
}

/** In bits per second, and 0 when it is not known (RFC 2863). */
function speedOf(link: Link, settings: NetworkSettings): number | undefined {
  const override = overrideOf(link, settings);
  if (override) return override.bitsPerSecond;
  return ifDefined(link.number('type'), (type) => {
    if (type === ARPHRD.loopback) return LOOPBACK_SPEED;
    // The kernel refuses to tell it for an interface that is switched off.
    const hasSpeed = (type === ARPHRD.ethernet || type === ARPHRD.infiniband) && link.adminStatus() !== 'down';
    const megabits = hasSpeed ? (link.number('speed') ?? 0) : 0;
    return megabits < 0 || UNKNOWN_SPEEDS.includes(megabits) ? 0 : megabits * 1e6;
  });
}

/** The kernel allows a longer alias than the MIB. The cut does not split a UTF-8 character. */
function shortAlias(alias: string): string | Uint8Array {
  let end = MAX_ALIAS_OCTETS;
  while (end > MAX_ALIAS_OCTETS - 3 && (alias.charCodeAt(end) & 0xc0) === 0x80) end--;
  return octets(alias, end);
}

function ifDefined<T, R>(value: T | undefined, convert: (value: T) => R): R | undefined {
  return value === undefined ? undefined : convert(value);
}
