import type { Feature } from '../../daemon/feature.js';

/** -X: everything that is served here is offered to another master. */
export const subagentRole: Feature = {
  isUsed: ({ daemon }) => daemon.isSubagent === true,
  start: async (core, config) => (await import('./part.js')).subagentRolePart(core, config),
};
