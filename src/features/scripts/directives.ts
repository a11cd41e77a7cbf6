import { integerArgument, onlyWord, parseBoolean } from '../../config/arguments.js';
import { LastLines } from '../../config/last-line.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { type DefaultLimits, runLimitsSection } from '../../daemon/arguments/run-limits.js';
import { isModuleOn, type ModulesConfig } from '../../daemon/settings/modules.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import { type ExtendKind, type ExtendLine, parseExtend, parsePass, type PassLine, type ScriptLine } from './lines.js';

const MAX_CONCURRENCY = 1024;

export interface ScriptsConfig extends DefaultLimits {
  /** In the order of their lines. */
  readonly extend: readonly ExtendLine[];
  readonly pass: readonly PassLine[];
  readonly extendWritable: boolean;
  readonly concurrency: number;
}

export function scriptsSection(report: Report): Section<ScriptsConfig> {
  const extend = new Map<string, ExtendLine>();
  const pass = new Map<string, PassLine>();
  const general = { extendWritable: false, concurrency: 32 };
  const limits = runLimitsSection();

  const extendLike =
    (kind: Partial<ExtendKind>): ((directive: Directive) => void) =>
    (directive) => {
      const line = parseExtend(directive, { usesShell: false, isFix: false, isInExtTable: false, ...kind }, report);
      const key = `${line.root} ${line.name}`;
      if (line.isFix && line.isInExtTable && !extend.get(key.replace(/Fix$/, ''))?.isInExtTable)
        throw new UserError('no exec or sh line before it has this NAME; move it, or use extendfix');
      addOnce(extend, key, line, `the NAME ${line.name}`, 'rename one');
    };
  const passLike =
    (name: PassLine['directive']): ((directive: Directive) => void) =>
    (directive) => {
      const line = parsePass(directive, name);
      addOnce(pass, `${line.root} ${line.priority}`, line, line.root, 'remove one, or give it another -p');
    };

  const writing = new LastLines({
    extendWritable: (line) => (general.extendWritable = parseBoolean(onlyWord(line, 'yes or no'), line.name)),
  });

  return {
    directives: {
      extend: extendLike({}),
      'extend-sh': extendLike({ usesShell: true }),
      extendfix: extendLike({ isFix: true }),
      exec: extendLike({ isInExtTable: true }),
      sh: extendLike({ isInExtTable: true, usesShell: true }),
      execfix: extendLike({ isInExtTable: true, isFix: true }),
      exec2: extendLike({}),
      sh2: extendLike({ usesShell: true }),
      execfix2: extendLike({ isFix: true }),
      pass: passLike('pass'),
      pass_persist: passLike('pass_persist'),
      ...writing.directives,
      scriptConcurrency: (line) => (general.concurrency = integerArgument(line, 1, MAX_CONCURRENCY)),
      ...limits.directives,
    },
    critical: writing.critical,
    finish() {
      const origin = general.extendWritable && writing.skippedOff('extendWritable');
      if (origin) report.fatal(origin, 'without the line, managers could still create commands');
      return { ...general, ...limits.finish(), extend: [...extend.values()], pass: [...pass.values()] };
    },
  };
}

/** The lines whose module -I has not switched off. */
export function scriptsInUse(
  { extend, pass }: ScriptsConfig,
  modules: ModulesConfig,
): Pick<ScriptsConfig, 'extend' | 'pass'> {
  return {
    extend: isModuleOn(modules, 'extend') ? extend : [],
    pass: pass.filter(({ directive }) => isModuleOn(modules, directive)),
  };
}

function addOnce<T extends ScriptLine>(
  lines: Map<string, T>,
  key: string,
  line: T,
  what: string,
  remedy: string,
): void {
  const first = lines.get(key);
  if (first) throw new UserError(`${what} is already used at ${formatOrigin(first.origin)}; ${remedy}`);
  lines.set(key, line);
}
