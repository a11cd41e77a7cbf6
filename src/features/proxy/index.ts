import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { type Config, SECTIONS } from './config.js';

/** The `proxy` lines. */
export const proxy: Feature<Config> = {
  sections: SECTIONS,
  isUsed: ({ proxy, modules }) => proxy.length > 0 && isModuleOn(modules, 'proxy'),
  statusTables: ['proxies'],
  start: async (core) => (await import('./part.js')).proxyPart(core),
};
