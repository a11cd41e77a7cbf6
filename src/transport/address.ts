import { SocketAddress } from 'node:net';
import { UserError } from '../util/errors.js';
import { ipVersion } from './ip-version.js';

export interface IpAddress {
  readonly transport: 'udp' | 'tcp';
  readonly family: 4 | 6;
  /** A name, or an address in its shortest form, with no brackets. */
  readonly host: string;
  readonly port: number;
  /** The one interface or VRF that its messages pass through. */
  readonly device?: string;
  /** Only with TCP. */
  readonly tls?: true;
}

export interface UnixAddress {
  readonly transport: 'unix';
  readonly path: string;
}

export type Address = IpAddress | UnixAddress;

/** What stands in for the parts that an address leaves out. */
export interface AddressDefaults {
  readonly transport: 'udp' | 'tcp';
  readonly port: number;
  /** Loopback unless given. */
  readonly host?: 'any' | 'loopback';
  /** The transports on which it may name a device. */
  readonly devicesOn?: readonly IpAddress['transport'][];
  /** Without it, TLS is refused. */
  readonly tlsPort?: number;
}

export const LISTEN_DEFAULTS: AddressDefaults = {
  transport: 'udp',
  port: 161,
  host: 'any',
  devicesOn: ['udp', 'tcp'],
  tlsPort: 10_161,
};
export const AGENTX_DEFAULTS: AddressDefaults = { transport: 'tcp', port: 705 };

const HOSTS = { any: { 4: '0.0.0.0', 6: '::' }, loopback: { 4: '127.0.0.1', 6: '::1' } } as const;
const IP_PREFIX = /^(?:(udp|tcp|tls|tlstcp)(6|v6|ipv6)?|(ipv6)):(.*)$/is;
const UNSUPPORTED_PREFIX = /^(ssh|dtls6?|dtlsudp6?|ipx|aal5pvc|pvc|alias|std|udpshared):/i;
const HOST_NAME = /^(?![\d.]+$)\w[\w.-]*$/;
const DEVICE_NAME = /^[^\s\0/:@%[\]]{1,15}$/;

/** Reads `[TRANSPORT:]HOST[@DEVICE][:PORT]`, `[TRANSPORT:]PORT` or `[unix:]PATH`, as snmpd(8) and snmpcmd(1) give them. */
export function parseAddress(text: string, defaults: AddressDefaults): Address {
  try {
    return parse(text.trim(), defaults);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`bad address "${text}": ${error.message}`);
  }
}

/** The form that `parseAddress` reads back, whatever its defaults. */
export function formatAddress(address: Address): string {
  if (address.transport === 'unix') return `unix:${address.path}`;
  const { transport, family, host, port, device, tls } = address;
  const place = (host.includes(':') ? `[${host}]` : host) + (device ? `@${device}` : '');
  return `${tls ? 'tls' : ''}${transport}${family === 6 ? '6' : ''}:${place}:${port}`;
}

export function namesTls(text: string): boolean {
  return /^tls/i.test(IP_PREFIX.exec(text.trim())?.[1] ?? '');
}

export function isWildcard(address: Address): boolean {
  return address.transport !== 'unix' && address.host === HOSTS.any[address.family];
}

export function usesTls(address: Address): boolean {
  return address.transport === 'tcp' && address.tls === true;
}

/** True when only this host can reach the address. */
export function isLocalOnly(address: Address): boolean {
  if (address.transport === 'unix') return true;
  const { host } = address;
  return host === 'localhost' || host === '::1' || (ipVersion(host) === 4 && host.startsWith('127.'));
}

/** True when a socket on `outer` also receives what is sent to `inner`. */
export function covers(outer: Address, inner: Address): boolean {
  const widened = isWildcard(outer) && inner.transport !== 'unix' ? { ...inner, host: HOSTS.any[inner.family] } : inner;
  return formatAddress(outer) === formatAddress(widened);
}

/** True when sockets on the two would compete for a port. */
export function overlap(a: Address, b: Address): boolean {
  if (a.transport === 'unix' || b.transport === 'unix') return covers(a, b);
  const [first, second] = [
    { ...a, tls: undefined, device: a.device ?? b.device },
    { ...b, tls: undefined, device: b.device ?? a.device },
  ];
  return covers(first, second) || covers(second, first);
}

function parse(text: string, defaults: AddressDefaults): Address {
  if (text === '') throw new UserError('it is empty; write one such as udp:127.0.0.1:161');
  const unsupported = UNSUPPORTED_PREFIX.exec(text)?.[1];
  const { tlsPort } = defaults;
  const tls = namesTls(text);
  if (tls && tlsPort === undefined) throw new UserError('TLS is not supported here; use udp, tcp or unix');
  if (unsupported)
    throw new UserError(
      `the ${unsupported} transport is not supported; use udp, tcp${tlsPort ? ', tlstcp' : ''} or unix`,
    );
  if (/^unix:/i.test(text) || /^[^:]*\//.test(text)) return parsePath(text.replace(/^unix:/i, ''));

  const [, name, six, bareSix, endpoint = text] = IP_PREFIX.exec(text) ?? [];
  const named = tls ? 'tcp' : (name?.toLowerCase() as 'udp' | 'tcp' | undefined);
  const transport = bareSix ? 'udp' : (named ?? defaults.transport);
  const [, before = endpoint, device, after = ''] = /^([^@]*)@([^:]*)(.*)$/s.exec(endpoint) ?? [];
  const { host, port } = splitEndpoint((after && ipVersion(before) === 6 ? `[${before}]` : before) + after);
  const family = six || bareSix || ipVersion(host) === 6 ? 6 : 4;
  if (device !== undefined) checkDevice(device, host, transport, defaults);
  return {
    transport,
    family,
    host: host === '' ? HOSTS[defaults.host ?? 'loopback'][family] : parseHost(host, family),
    port: port === undefined ? (tls ? tlsPort! : defaults.port) : parsePort(port),
    ...(device && { device }),
    ...(tls && { tls }),
  };
}

function checkDevice(device: string, host: string, transport: 'udp' | 'tcp', { devicesOn }: AddressDefaults): void {
  if (!devicesOn?.includes(transport))
    throw new UserError(
      `naming an interface is not supported ${devicesOn ? 'over TCP' : 'here'}; leave out the @ part`,
    );
  if (!DEVICE_NAME.test(device)) throw new UserError('after the @ write the name of an interface or VRF');
  if (host.includes('%') && !host.endsWith(`%${device}`))
    throw new UserError('the interfaces after % and @ differ; name one of them');
}

function parsePath(path: string): UnixAddress {
  if (path === '' || path.includes('\0')) throw new UserError('give the path of a socket, such as unix:/run/name');
  return { transport: 'unix', path };
}

function splitEndpoint(endpoint: string): { host: string; port?: string } {
  if (/^\d+$/.test(endpoint)) return { host: '', port: endpoint };
  if (ipVersion(endpoint) === 6) return { host: endpoint };
  const match = /^\[([^\]]+)\](?::(.*))?$/.exec(endpoint) ?? /^([^:[\]]*)(?::([^:]*))?$/.exec(endpoint);
  if (!match) throw new UserError('write [udp:|tcp:]HOST[:PORT], with an IPv6 address in brackets, or unix:PATH');
  return { host: match[1]!, port: match[2] };
}

function parseHost(host: string, family: 4 | 6): string {
  if (ipVersion(host) === 6) {
    const [address, zone] = host.split('%');
    return new SocketAddress({ address, family: 'ipv6' }).address + (zone ? `%${zone}` : '');
  }
  if (ipVersion(host) === 4 && family === 6) throw new UserError('an IPv4 address needs udp: or tcp:, without the 6');
  if (ipVersion(host) !== 4 && !HOST_NAME.test(host))
    throw new UserError('the host is neither an IP address nor a name');
  return host.toLowerCase();
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new UserError('the port must be a number up to 65535');
  return Number(text);
}
