import { accessSync, constants } from 'node:fs';
import type { Report } from '../../config/section.js';
import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { errorCode } from '../../util/errors.js';
import { type Config, SECTIONS } from './config.js';

const isUsed = ({ logMatches, modules }: Config): boolean => logMatches.length > 0 && isModuleOn(modules, 'logmatch');

/** `logmatch` and logMatchTable. */
export const logmatch: Feature<Config> = {
  sections: SECTIONS,
  verify: (config, report) =>
    isUsed(config) ? import('./verify.js').then(({ verifyPatterns }) => verifyPatterns(config, report)) : undefined,
  check: (config, report) => (isUsed(config) ? checkLogs(config, report) : undefined),
  isUsed,
  start: async (core) => (await import('./part.js')).logMatchPart(core),
};

/** This can hang on a mount, so it is no part of loading. A log that is missing may yet be written. */
async function checkLogs({ logMatches }: Config, report: Report): Promise<void> {
  const { strftime } = await import('../../../subagents/logmatch/strftime.js');
  for (const { origin, path } of logMatches) {
    const file = Buffer.from(strftime(path, new Date()), 'latin1');
    try {
      accessSync(file, constants.R_OK);
    } catch (error) {
      if (errorCode(error) !== 'EACCES') continue;
      const remedy = 'let the user that agentxd runs as read it, as with usermod -aG adm agentxd';
      report.warn(origin, `cannot read ${file.toString()}: permission denied; ${remedy}`);
    }
  }
}
