import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { type Config, SECTIONS } from './config.js';

/** The `proxy` lines. */
export const proxy: Feature<Config> = {
  sections: SECTIONS,
  async verify({ proxy, tls }, report) {
    if (!tls.isUsed) return;
    return { proxy: await (await import('../../daemon/arguments/tls-peers.js')).withCertificates(proxy, tls, report) };
  },
  isUsed: ({ proxy, modules }) => proxy.length > 0 && isModuleOn(modules, 'proxy'),
  statusTables: ['proxies'],
  start: async (core) => (await import('./part.js')).proxyPart(core),
};
