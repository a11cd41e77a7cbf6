import { statSync } from 'node:fs';
import type { Report } from '../../config/section.js';
import { errorCode } from '../../util/errors.js';
import type { Config } from './config.js';

/** This can hang on a mount, so it is no part of loading. Only the size is read, and a missing file has none. */
export function checkFiles({ hostSystem }: Config, report: Report): void {
  for (const { origin, path } of hostSystem.files) {
    try {
      statSync(path);
    } catch (error) {
      if (errorCode(error) !== 'EACCES') continue;
      const remedy = 'let the user that agentxd runs as reach its folder';
      report.warn(origin, `cannot read the size of ${path}: permission denied; ${remedy}`);
    }
  }
}
