import type { Agent, ScalarDefinition } from 'agentxd';
import type { Cached } from '../cached.js';
import type { HostFiles } from '../files.js';
import type { Host, Values } from '../host.js';

const WHOLE_NUMBER = /^-?\d+$/;

/** The kernel's protocol counters, by group and name, such as TcpInSegs or Ip6InReceives. Most are never asked for. */
export class Statistics {
  constructor(
    /** Among other words. */
    readonly names: readonly string[],
    private readonly values: readonly string[],
  ) {}

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  get(name: string): bigint | undefined {
    const at = this.names.indexOf(name);
    return at >= 0 && WHOLE_NUMBER.test(this.values[at] ?? '') ? BigInt(this.values[at]!) : undefined;
  }
}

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
  const counters = scalars.map(({ name, type }) => ({
    name,
    counter: name[0]!.toUpperCase() + name.slice(1).replace('HC', ''),
    isSigned: type === 'Integer32',
  }));
  const values = (): Values => {
    const all = statistics();
    const found: Values = {};
    for (const { name, counter, isSigned } of counters) {
      const value = all.get(counter);
      found[name] = value !== undefined && isSigned ? Number(value) : value;
    }
    return found;
  };
  host.scalars(agent, scalars, values, statistics);
}

/** A file in which each group has a line of names and then a line of values. Reads the groups that start so. */
export function readColumns(files: HostFiles, path: string, start = ''): Statistics {
  const lines = (files.text(path) ?? '').split('\n');
  let names: string[] = [];
  let values: string[] = [];
  for (let at = 0; at + 1 < lines.length; at += 2) {
    const heading = lines[at]!;
    if (!heading.startsWith(start)) continue;
    const group = heading.slice(0, heading.indexOf(':'));
    const moreNames = heading.replaceAll(' ', ` ${group}`).split(' ');
    const moreValues = lines[at + 1]!.split(' ');
    moreValues.length = moreNames.length;
    names = names.concat(moreNames);
    values = values.concat(moreValues);
  }
  return new Statistics(names, values);
}

/** A file with a name and a value on each line. */
export function readPairs(files: HostFiles, path: string): Statistics {
  const words = (files.text(path) ?? '').split(/\s+/);
  return new Statistics(words, words.slice(1));
}
