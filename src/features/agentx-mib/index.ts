import type { Feature } from '../../daemon/feature.js';

/** The connections, sessions and registrations, as AGENTX-MIB. */
export const agentxMib: Feature = {
  isMasterOnly: true,
  start: async (core) => (await import('./part.js')).agentxMibPart(core),
};
