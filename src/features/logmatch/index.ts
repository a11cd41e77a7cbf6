import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { type Config, SECTIONS } from './config.js';

const isUsed = ({ logMatches, modules }: Config): boolean => logMatches.length > 0 && isModuleOn(modules, 'logmatch');

/** `logmatch` and logMatchTable. */
export const logmatch: Feature<Config> = {
  sections: SECTIONS,
  verify: (config, report) =>
    isUsed(config) ? import('./verify.js').then(({ verifyPatterns }) => verifyPatterns(config, report)) : undefined,
  check: (config, report) =>
    isUsed(config) ? import('./check.js').then(({ checkLogs }) => checkLogs(config, report)) : undefined,
  isUsed,
  start: async (core) => (await import('./part.js')).logMatchPart(core),
};
