import type { Feature } from '../../daemon/feature.js';

/** SNMPv3 messages, and the MIBs of the engine and its users. */
export const snmpv3: Feature = {
  isMasterOnly: true,
  start: async (core, config) => (await import('./part.js')).snmpv3Part(core, config),
};
