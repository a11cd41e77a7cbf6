import { existsSync } from 'node:fs';
import { splitCommand, splitHelperCommand } from '../../../subagents/programs/command-line.js';
import { checkProgram } from '../../../subagents/programs/program-check.js';
import { commandOf } from '../../../subagents/scripts/extend/script.js';
import type { Report } from '../../config/section.js';
import { errorMessage } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import type { Config } from './config.js';
import { scriptsInUse } from './directives.js';

const SUDO_DROP_IN = '/etc/systemd/system/agentxd.service.d/sudo.conf';
const CALLS_SUDO = /(^|[\s/'"`(;|&])sudo\s/;

/** This can hang on a mount, so it is no part of loading: the daemon logs the same from the scripts' own thread. */
export function checkScripts({ scripts, modules }: Config, report: Report): void {
  const check = (origin: Origin, program: string | undefined): void => {
    try {
      checkProgram(program);
    } catch (error) {
      report.warn(origin, errorMessage(error));
    }
  };
  const { extend, pass } = scriptsInUse(scripts, modules);
  for (const line of extend) if (!line.usesShell) check(line.origin, commandOf(line)[0]);
  for (const { origin, directive, commandLine } of pass)
    check(origin, (directive === 'pass' ? splitCommand : splitHelperCommand)(commandLine)[0]);
  const sudoLine = [
    ...extend.map(({ origin, program, args }) => ({ origin, commandLine: `${program} ${args}` })),
    ...pass,
  ].find(({ commandLine }) => CALLS_SUDO.test(commandLine));
  if (sudoLine && !existsSync(SUDO_DROP_IN))
    report.warn(
      sudoLine.origin,
      'agentxd.service stops sudo; to allow it for all scripts, run agentxd-allow-sudo as root',
    );
}
