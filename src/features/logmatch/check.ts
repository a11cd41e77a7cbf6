import { accessSync, constants } from 'node:fs';
import { strftime } from '../../../subagents/logmatch/strftime.js';
import type { Report } from '../../config/section.js';
import { errorCode } from '../../util/errors.js';
import type { Config } from './config.js';

/** This can hang on a mount, so it is no part of loading. A log that is missing may yet be written. */
export function checkLogs({ logMatches }: Config, report: Report): void {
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
