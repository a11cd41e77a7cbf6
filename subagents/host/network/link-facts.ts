import { type Cached, lastOf } from '../cached.js';
import { numberAfter } from '../files.js';
import type { Host } from '../host.js';
import { andThen, type Soon } from '../slices.js';
import { listLinks } from './ip-links.js';
import { mountOwnSysfs, showsOwnNetwork } from './own-sysfs.js';

/** What /proc/net/dev does not tell of an interface, filtered or not. */
export interface LinkFacts {
  /** An attribute, as the file of that name under /sys/class/net has it. */
  text(name: string, attribute: string): string | undefined;
  readonly indexOf: (name: string) => number | undefined;
  /** Our network's /sys/class/net, unless the facts come from `ip`. */
  readonly folder?: string;
  /** Stays the same while no device comes, goes or is renamed. */
  readonly stamp?: string;
}

/**
 * /sys shows the network of whoever mounted it, which after `nsenter -n` or `unshare -n` is not ours. The facts then
 * come from a sysfs of our own, or without the right to mount one, from `ip`.
 */
export function linkFacts(host: Host): Cached<Soon<LinkFacts>> {
  const { files } = host;
  const lastIndexes = lastOf<Map<string, number>>();
  let isOurs: boolean | undefined;
  let own: Soon<string | false> | undefined;

  const factsFrom = (text: LinkFacts['text'], stamp?: string, folder?: string): LinkFacts => {
    const indexes = lastIndexes(stamp, () => new Map());
    const indexOf = (name: string): number | undefined => {
      if (indexes.has(name)) return indexes.get(name);
      if (name === '*') return undefined;
      const index =
        Number(text(name, 'ifindex')) || numberAfter(files.text(`/proc/net/dev_snmp6/${name}`) ?? '', 'ifIndex');
      if (index) indexes.set(name, index);
      return index || undefined;
    };
    return { text, indexOf, folder, stamp };
  };
  const fromSysfs = (sys: string): LinkFacts => {
    const stamp = files.deviceStamp();
    return factsFrom(
      (name, attribute) => files.text(`${sys}/class/net/${name}/${attribute}`)?.slice(0, -1),
      stamp && sys + stamp,
      `${sys}/class/net`,
    );
  };
  const fromIp = async (): Promise<LinkFacts> => {
    const links = await listLinks(host, 'the type, MTU, address and status of interfaces are left out');
    if (links) {
      host.warnOnce(
        '/sys does not show this network namespace, so ifSpeed is 0 and dot3StatsTable empty; ' +
          'start agentxd with "ip netns exec", or mount a sysfs in its namespace',
      );
    }
    return factsFrom((name, attribute) => links?.get(name)?.[attribute]);
  };

  return host.cached(() => {
    if ((isOurs ??= showsOwnNetwork(files)) !== false) return fromSysfs('/sys');
    own ??= mountOwnSysfs(host).then((sys) => (own = sys ?? false));
    return andThen(own, (sys) => (sys ? fromSysfs(sys) : fromIp()));
  }, 'links');
}
