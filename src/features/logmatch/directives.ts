import { posix } from 'node:path';
import { MAX_LOG_MATCHES } from '../../../subagents/log-match-limit.js';
import type { LogMatch } from '../../../subagents/logmatch/settings.js';
import { folderOf, octetsOf, parseInteger } from '../../config/arguments.js';
import type { Directive, Section } from '../../config/section.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';

export interface LogMatchLine extends LogMatch {
  readonly origin: Origin;
}

/** As under snmpd, the pattern is all the rest of the line: quotes, backslashes and # are its own. */
const ARGUMENTS = /^([^ \t]+)[ \t]+(?:"([^"]+)"|([^ \t]+))[ \t]+([+-]?\d+)[ \t]+(.+)$/s;

export function logMatchSection(): Section<readonly LogMatchLine[]> {
  const lines: LogMatchLine[] = [];
  return {
    directives: {
      logmatch(directive) {
        if (lines.length >= MAX_LOG_MATCHES)
          throw new UserError(`there are over ${MAX_LOG_MATCHES} logmatch lines; remove some`);
        lines.push(parseLine(directive));
      },
    },
    finish: () => lines,
  };
}

function parseLine(directive: Directive): LogMatchLine {
  const { origin } = directive;
  const text = Buffer.from(octetsOf(directive)).toString('latin1');
  const [, name, quoted, path = quoted, cycle, pattern] = ARGUMENTS.exec(text) ?? [];
  if (!name || !path || !cycle || !pattern)
    throw new UserError(
      'write logmatch NAME FILE SECONDS PATTERN, such as: logmatch oom /var/log/syslog 60 Out of memory',
    );
  const folder = Buffer.from(folderOf(origin)).toString('latin1').replaceAll('%', '%%');
  return {
    origin,
    name,
    path: path.startsWith('/') ? path : posix.join(folder, path),
    cycleSeconds: parseInteger(cycle, 'the seconds between two readings', -(2 ** 31), 2 ** 31 - 1),
    pattern,
  };
}
