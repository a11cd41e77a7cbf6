import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { AccessConfig, UnresolvedSources } from '../../master/access/rules.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';

const FIRST_DELAY_MS = 1000;
const LAST_DELAY_MS = 30_000;

/** Puts the lines in force, and keeps trying host names that did not resolve, as at a boot before the network is up. */
export function configuredRules({ access, log }: Core): Part<Config> {
  let inForce: AccessConfig | undefined;

  const keepTrying = async (config: AccessConfig, unresolved: UnresolvedSources): Promise<void> => {
    let waiting = unresolved.origins;
    for (let delayMs = FIRST_DELAY_MS; waiting.length > 0; delayMs = Math.min(delayMs * 2, LAST_DELAY_MS)) {
      await sleep(delayMs, undefined, { ref: false });
      if (inForce !== config) return;
      for await (const communities of unresolved.retry()) {
        if (inForce !== config) return;
        access.configure({ ...config, communities });
        const left = new Set(unresolved.origins);
        for (const origin of waiting.filter((each) => !left.has(each)))
          log.info(`${formatOrigin(origin)}: the host name resolves now, so the line is in force`);
        waiting = [...left];
      }
    }
  };

  return {
    prepare:
      ({ access: config }) =>
      () => {
        access.configure((inForce = config));
        if (config.unresolved) void keepTrying(config, config.unresolved);
      },
    stop: () => (inForce = undefined),
  };
}
