import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** The versions and senders whose messages are dropped unread. */
export const admission: Feature<Config> = {
  sections: SECTIONS,
  isUsed: ({ admission }) => admission.disabledVersions.length > 0 || admission.filter !== 'none',
  start: async (core) => (await import('./part.js')).admissionPart(core),
};
