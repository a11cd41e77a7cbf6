import { formatOid, type Oid } from '../../../protocol/oid.js';
import { NO_SUCH_INSTANCE, Type, type Value } from '../../../protocol/value.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { oidFinder } from '../../daemon/arguments/oids.js';
import { VALUE_PARSERS } from '../../daemon/arguments/values.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';

export interface Override {
  readonly name: Oid;
  /** noSuchInstance for one that hides the OID. */
  readonly value: Value;
  readonly isWritable: boolean;
  readonly origin: Origin;
}

interface Draft extends Omit<Override, 'name' | 'value'> {
  readonly name: string;
  /** Text is an OID that has yet to be looked up. */
  readonly value: Value | string;
}

const UNHIDDEN = 'without the line, the object that it hides would be served';
const USAGE = `write override [-rw] OID TYPE VALUE, where TYPE is one of ${Object.keys(VALUE_PARSERS).join(', ')}`;

export function overridesSection(report: Report): Section<Promise<readonly Override[]>> {
  const drafts: Draft[] = [];
  return {
    directives: { override: (directive) => drafts.push(parseOverride(directive, report)) },
    critical: {
      override: ({ origin, rest }) => /\snull\b/i.test(rest) && report.fatal(origin, UNHIDDEN),
    },
    finish: () => resolveOverrides(drafts, report),
  };
}

function parseOverride(line: Directive, report: Report): Draft {
  const { rest, origin } = line;
  const words = splitWords(rest);
  const isWritable = words[0]?.toLowerCase() === '-rw';
  const [name, typed = '', text, extra] = words.slice(Number(isWritable));
  const type = typed.toLowerCase();
  if (!name || !Object.hasOwn(VALUE_PARSERS, type) || (text === undefined && type !== 'null'))
    throw new UserError(USAGE);
  if (extra !== undefined) report.warn(origin, 'only the first word is the value; quote a value that has spaces');
  return { name, value: VALUE_PARSERS[type]!(text ?? '', line), isWritable, origin };
}

async function resolveOverrides(drafts: readonly Draft[], report: Report): Promise<Override[]> {
  const find = await oidFinder(drafts.flatMap(({ name, value }) => (typeof value === 'string' ? [name, value] : name)));
  const overrides = new Map<string, Override>();
  for (const { value: given, ...draft } of drafts) {
    try {
      const name = find(draft.name);
      const value = typeof given === 'string' ? { type: Type.ObjectIdentifier, data: find(given) } : given;
      const first = overrides.get(formatOid(name));
      if (!first) overrides.set(formatOid(name), { ...draft, name, value });
      else report.warn(draft.origin, `this line has no effect: ${formatOrigin(first.origin)} has the same OID`);
    } catch (error) {
      report.error(draft.origin, `override: ${errorMessage(error)}`);
      if (given === NO_SUCH_INSTANCE) report.fatal(draft.origin, UNHIDDEN);
    }
  }
  return [...overrides.values()];
}
