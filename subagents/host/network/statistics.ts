import type { Agent, ScalarDefinition } from 'agentxd';
import type { Cached } from '../cached.js';
import { fields, type HostFiles } from '../files.js';
import type { Host } from '../host.js';

/** The kernel's protocol counters, by group and name, such as TcpInSegs or Ip6InReceives. */
export type Statistics = ReadonlyMap<string, bigint>;

export function ipv4Statistics(host: Host): Cached<Statistics> {
  return host.cached(() => readColumns(host.files, '/proc/net/snmp'));
}

export function ipv6Statistics(host: Host): Cached<Statistics> {
  return host.cached(() => readPairs(host.files, '/proc/net/snmp6'));
}

/** Serves scalars whose names are the kernel's but for the first letter, such as tcpInSegs and its twin tcpHCInSegs. */
export function serveStatistics(
  agent: Agent,
  host: Host,
  scalars: readonly (ScalarDefinition & { readonly name: string })[],
): void {
  const statistics = host.shared(ipv4Statistics);
  for (const scalar of scalars) {
    const name = scalar.name[0]!.toUpperCase() + scalar.name.slice(1).replace('HC', '');
    const get = (): number | bigint | undefined => {
      const value = statistics().get(name);
      return value !== undefined && scalar.type === 'Integer32' ? Number(value) : value;
    };
    agent.scalar(scalar, { get });
  }
}

/** A file in which each group has a line of names and then a line of values. */
export function readColumns(files: HostFiles, path: string): Statistics {
  const statistics = new Map<string, bigint>();
  let names: readonly string[] = [];
  for (const line of files.lines(path)) {
    const [group = '', ...words] = fields(line);
    if (/^[A-Za-z]/.test(words[0] ?? '')) names = words.map((name) => group.slice(0, -1) + name);
    else names.forEach((name, at) => keep(statistics, name, words[at]));
  }
  return statistics;
}

/** A file with a name and a value on each line. */
export function readPairs(files: HostFiles, path: string): Statistics {
  const statistics = new Map<string, bigint>();
  for (const line of files.lines(path)) {
    const [name = '', value] = fields(line);
    keep(statistics, name, value);
  }
  return statistics;
}

function keep(statistics: Map<string, bigint>, name: string, value = ''): void {
  if (/^-?\d+$/.test(value)) statistics.set(name, BigInt(value));
}
