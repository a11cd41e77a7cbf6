import { type KnownDirective, SNMPD_DIRECTIVES } from '../daemon/settings/known-directives.js';
import { closestWord } from '../util/closest-word.js';
import type { Directive, Report } from './section.js';

/**
 * Says what is wrong with a line that no section takes. The line may be a stray secret, so it is not quoted.
 * For a misspelt one, it gives the line that was meant.
 */
export function reportUnclaimed(
  directive: Directive,
  implemented: readonly string[],
  report: Report,
): Directive | undefined {
  const known = SNMPD_DIRECTIVES.get(directive.name.toLowerCase());
  if (!known) return reportUnknown(directive, implemented, report);
  reportUnsupported(directive, known, report);
  return undefined;
}

/** For a directive that no section claims. */
export function restrictsAccess({ name, rest }: Pick<Directive, 'name' | 'rest'>): boolean {
  return SNMPD_DIRECTIVES.get(name.toLowerCase())?.restricts?.test(rest) ?? false;
}

function reportUnsupported(directive: Directive, { name, advice, needless }: KnownDirective, report: Report): void {
  if (restrictsAccess(directive)) {
    const remedy = advice ? `${advice}, then remove the line` : 'remove the line if that is safe';
    report.fatal(directive.origin, `${name} is not supported, and ignoring it would widen access; ${remedy}`);
  } else if (!needless?.test(directive.rest)) {
    report.warn(directive.origin, `${name} is not supported and is ignored${advice ? `; ${advice}` : ''}`);
  }
}

function reportUnknown(directive: Directive, implemented: readonly string[], report: Report): Directive | undefined {
  const { name, rest, origin } = directive;
  const [, typed, attached] = /^([^=:]*)[=:]?(.*)$/s.exec(name)!;
  const known = [...SNMPD_DIRECTIVES.values()].map((each) => each.name);
  const meant = closestWord(typed!.replace(/^include$/i, 'includeFile'), [...implemented, ...known]);
  if (meant === undefined) {
    report.error(origin, 'this line does not start with a known directive; remove it, or put # before a comment');
    return undefined;
  }
  report.error(
    origin,
    typed!.toLowerCase() === meant.toLowerCase()
      ? `${meant} must be followed by a space, with no = or :`
      : `unknown directive "${typed}"; did you mean ${meant}?`,
  );
  return { ...directive, name: meant, rest: `${attached} ${rest}`.trim() };
}
