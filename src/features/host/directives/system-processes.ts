import type { ProcessCheck } from '../../../../subagents/host/settings.js';
import type { Directive, Report } from '../../../config/section.js';
import { takeWord } from '../../../config/words.js';
import { UserError } from '../../../util/errors.js';
import { addRow, parseAmount, wordsOf } from './system-arguments.js';

/** What the kernel keeps of a program's name. */
const NAME_BYTES = 15;

interface ProcessChecks {
  readonly checks: readonly ProcessCheck[];
  addCheck(directive: Directive): void;
  addFix(directive: Directive): void;
}

/** The `proc` and `procfix` lines. */
export function processChecks(report: Report): ProcessChecks {
  const checks: ProcessCheck[] = [];
  const placeOf = (name: string): number => checks.findIndex((check) => check.name === name);
  return {
    checks,
    addCheck(directive) {
      const [name, ...bounds] = wordsOf(directive, 'NAME [MAX [MIN]]', 3, report);
      const [max, min] = bounds.map((text) => parseAmount(text, 'the number of processes', directive, report));
      const kept = Buffer.from(name).subarray(0, NAME_BYTES).toString();
      if (kept !== name) {
        report.warn(directive.origin, `Linux keeps ${NAME_BYTES} bytes of a program's name; write proc ${kept}`);
      }
      const check = max === undefined ? { name, min: 1, max: 0 } : { name, min: min ?? 0, max };
      if (name === 'snmpd' && check.min > 0)
        report.warn(directive.origin, 'this check fails once snmpd is stopped; unless it stays, write proc agentxd');
      if (placeOf(name) < 0) addRow(checks, directive, check);
      else report.warn(directive.origin, `only the first "proc ${name}" counts; remove this one`);
    },
    addFix({ rest, origin }) {
      const name = takeWord(rest);
      if (!name || /^(#|$)/.test(name.rest)) throw new UserError('write procfix NAME PROG ARGS');
      const at = placeOf(name.word);
      if (at < 0)
        report.warn(
          origin,
          `procfix is ignored, as no proc line before it has the NAME "${name.word}"; write procfix NAME PROG ARGS`,
        );
      else checks[at] = { ...checks[at]!, fix: name.rest };
    },
  };
}
