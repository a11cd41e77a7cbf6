import { closestWord } from '../util/closest-word.js';
import { type KnownDirective, SNMPD_DIRECTIVES } from './known-directives.js';
import type { Directive, Report } from './section.js';

/** Says what is wrong with a line that no section takes. The line may be a stray secret, so it is not quoted. */
export function reportUnclaimed(directive: Directive, implemented: readonly string[], report: Report): void {
  const known = SNMPD_DIRECTIVES.get(directive.name.toLowerCase());
  if (known) reportUnsupported(directive, known, report);
  else reportUnknown(directive, implemented, report);
}

export function restrictsAccess({ name, rest }: Pick<Directive, 'name' | 'rest'>): boolean {
  return SNMPD_DIRECTIVES.get(name.toLowerCase())?.restricts?.test(rest) ?? false;
}

function reportUnsupported(directive: Directive, { name, advice }: KnownDirective, report: Report): void {
  if (restrictsAccess(directive)) {
    const remedy = advice ? `${advice}, then remove the line` : 'remove the line if that is safe';
    report.error(directive.origin, `${name} is not supported, and ignoring it would widen access; ${remedy}`);
  } else {
    report.warn(directive.origin, `${name} is not supported and is ignored${advice ? `; ${advice}` : ''}`);
  }
}

function reportUnknown({ name, rest, origin }: Directive, implemented: readonly string[], report: Report): void {
  const typed = name.replace(/[=:].*/s, '');
  const meant = closestWord(typed, [...implemented, ...[...SNMPD_DIRECTIVES.values()].map((known) => known.name)]);
  if (typed.toLowerCase() === 'include') {
    report.error(origin, 'unknown directive "include"; write includeFile or includeDir');
  } else if (meant === undefined) {
    report.warn(origin, 'this line does not start with a known directive and is ignored; a comment starts with #');
  } else {
    const message =
      typed.toLowerCase() === meant.toLowerCase()
        ? `${meant} must be followed by a space, with no = or :`
        : `unknown directive "${typed}"; did you mean ${meant}?`;
    if (restrictsAccess({ name: meant, rest })) report.error(origin, message);
    else report.warn(origin, message);
  }
}
