import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { type Config, SECTIONS } from './config.js';

/** The notifications that were sent, as NOTIFICATION-LOG-MIB. */
export const notificationLog: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  isUsed: ({ modules }) => isModuleOn(modules, 'notification_log'),
  start: async (core) => (await import('./part.js')).notificationLogPart(core),
};
