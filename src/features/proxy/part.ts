import { isDeepStrictEqual } from 'node:util';
import { formatOid } from '../../../protocol/oid.js';
import { withSource } from '../../client/settings.js';
import type { Core } from '../../daemon/core.js';
import { engineSession } from '../../daemon/engine-session.js';
import type { Part, StatusRow } from '../../daemon/feature.js';
import { DEFAULT_PRIORITY, type Region } from '../../shared/region.js';
import { formatAddress } from '../../transport/address.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import type { Config } from './config.js';
import { ProxyBackend } from './proxy-backend.js';

type ProxyRegion = Region & { readonly backend: ProxyBackend };

/** The administrator's line wins over a module or subagent that registers the same subtree. */
const PRIORITY = DEFAULT_PRIORITY - 1;

export function proxyPart({ services: { registry }, localEngine, counters, log }: Core): Part<Config> {
  let regions: ProxyRegion[] = [];

  const open = (config: ProxyBackend['config'], origin: Origin): ProxyRegion[] => {
    const backend = new ProxyBackend(config, engineSession(config.settings, localEngine, counters), counters, log);
    const { context, subtree } = config;
    const whole = { rangeSubid: 0, upperBound: 0, instance: false, timeoutSeconds: 0 };
    const region = { ...whole, context, subtree, priority: PRIORITY, backend };
    if (registry.add(region)) {
      log.error(`${formatOrigin(origin)}: this proxy is not in force, as a subagent holds its subtree; stop that one`);
      return [];
    }
    backend.health.check();
    return [region];
  };
  const close = (region: ProxyRegion): void => {
    registry.remove(region);
    region.backend.close();
  };

  return {
    prepare({ proxy, proxySource }) {
      const wanted = proxy.map(({ origin, ...line }) => {
        const config = { ...line, settings: withSource(line.settings, proxySource && { ...proxySource, port: 0 }) };
        return { origin, config, kept: regions.find(({ backend }) => isDeepStrictEqual(backend.config, config)) };
      });
      return () => {
        const staying = new Set(wanted.map(({ kept }) => kept));
        regions.filter((region) => !staying.has(region)).forEach(close);
        regions = wanted.flatMap(({ origin, config, kept }) => kept ?? open(config, origin));
      };
    },
    status: () => ({ proxies: regions.map(({ backend }) => toStatusRow(backend)) }),
    stop: () => regions.splice(0).forEach(close),
  };
}

function toStatusRow({ config: { context, subtree, settings }, health, counts }: ProxyBackend): StatusRow {
  const state = health.problem ? 'down' : 'up';
  const target = formatAddress(settings.address);
  return { subtree: formatOid(subtree), context, target, state, ...counts, problem: health.problem };
}
