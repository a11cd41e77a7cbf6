import { type Agent, SetError, type SetHandlers } from 'agentxd';
import { ipDefaultTTL, ipForwarding, ipv6IpDefaultHopLimit, ipv6IpForwarding } from '../../../mibs/ip-mib.js';
import type { Cached } from '../cached.js';
import type { Host } from '../host.js';
import { ipv4Statistics } from '../network/statistics.js';
import type { Setting } from './sysctl.js';

type Forwarding = keyof typeof ipForwarding.enums;

const IPV4 = '/proc/sys/net/ipv4';
const IPV6 = '/proc/sys/net/ipv6';

export function ipv6Settings(host: Host): Cached<{ forwarding?: Forwarding; hopLimit?: number }> {
  return host.cached(() => {
    const forwards = host.files.number(`${IPV6}/conf/all/forwarding`);
    return {
      forwarding: forwards === undefined ? undefined : forwards ? 'forwarding' : 'notForwarding',
      hopLimit: host.files.number(`${IPV6}/conf/default/hop_limit`),
    };
  });
}

export function serveIpv4Settings(agent: Agent, host: Host): void {
  const statistics = host.shared(ipv4Statistics);
  const read = (name: string): number | undefined => Number(statistics().get(name)) || undefined;
  agent.scalar(ipForwarding, {
    get: () => read('IpForwarding'),
    ...writing(host, statistics, {
      object: ipForwarding.name,
      path: `${IPV4}/ip_forward`,
      byInterface: { folder: `${IPV4}/conf`, files: ['forwarding', 'accept_redirects'] },
    }),
  });
  agent.scalar(ipDefaultTTL, {
    get: () => read('IpDefaultTTL'),
    ...writing(host, statistics, { object: ipDefaultTTL.name, path: `${IPV4}/ip_default_ttl` }),
  });
}

export function serveIpv6Settings(agent: Agent, host: Host): void {
  const settings = host.shared(ipv6Settings);
  agent.scalar(ipv6IpForwarding, {
    get: () => settings().forwarding,
    ...writing(host, settings, {
      object: ipv6IpForwarding.name,
      path: `${IPV6}/conf/all/forwarding`,
      byInterface: { folder: `${IPV6}/conf`, files: ['forwarding'] },
    }),
  });
  agent.scalar(ipv6IpDefaultHopLimit, {
    get: () => settings().hopLimit,
    ...writing(host, settings, {
      object: ipv6IpDefaultHopLimit.name,
      path: `${IPV6}/conf/default/hop_limit`,
      byInterface: { folder: `${IPV6}/conf`, files: ['hop_limit'], isLeftToUs: true },
    }),
  });
}

function writing(host: Host, reading: Cached<unknown>, setting: Setting): SetHandlers<Forwarding | number> {
  const sysctl = (): Promise<typeof import('./sysctl.js')> => import('./sysctl.js');
  let restore: (() => void) | undefined;
  return {
    async test(value) {
      // RFC 4293 allows a hop limit of 0, and Linux does not.
      if (value === 0) throw new SetError('wrongValue');
      (await sysctl()).testWrite(host, setting);
    },
    async set(value) {
      restore = (await sysctl()).write(host, setting, typeof value === 'number' ? value : +(value === 'forwarding'));
      reading.forget();
    },
    undo() {
      restore?.();
      reading.forget();
    },
  };
}
