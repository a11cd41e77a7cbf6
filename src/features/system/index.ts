import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** SNMPv2-MIB: the system group, the capabilities and the counters. */
export const system: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  start: async (core, config) => (await import('./part.js')).snmpv2MibPart(core, config),
};
