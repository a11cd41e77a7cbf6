import { closestWord } from '../util/closest-word.js';
import type { Directive, KnownDirective, Report, Vocabulary } from './section.js';

/**
 * Says what is wrong with a line that no section takes. The line may be a stray secret, so it is not quoted.
 * For a misspelt one, it gives the line that was meant.
 */
export function reportUnclaimed(
  directive: Directive,
  vocabulary: Vocabulary,
  implemented: readonly string[],
  report: Report,
): Directive | undefined {
  const known = vocabulary.get(directive.name.toLowerCase());
  if (!known)
    return reportUnknown(directive, [...implemented, ...Array.from(vocabulary.values(), ({ name }) => name)], report);
  reportUnsupported(directive, known, report);
  return undefined;
}

/** For a directive that no section claims. */
export function restrictsAccess({ name, rest }: Pick<Directive, 'name' | 'rest'>, vocabulary: Vocabulary): boolean {
  return vocabulary.get(name.toLowerCase())?.restricts?.test(rest) ?? false;
}

function reportUnsupported(
  directive: Directive,
  { name, advice, needless, restricts }: KnownDirective,
  report: Report,
): void {
  if (restricts?.test(directive.rest)) {
    const remedy = advice ? `${advice}, then remove the line` : 'remove the line if that is safe';
    report.fatal(directive.origin, `${name} is not supported, and ignoring it would widen access; ${remedy}`);
  } else if (!needless?.test(directive.rest)) {
    report.warn(directive.origin, `${name} is not supported and is ignored${advice ? `; ${advice}` : ''}`);
  }
}

function reportUnknown(directive: Directive, names: readonly string[], report: Report): Directive | undefined {
  const { name, rest, origin } = directive;
  const [, typed, attached] = /^([^=:]*)[=:]?(.*)$/s.exec(name)!;
  const meant = closestWord(typed!.replace(/^include$/i, 'includeFile'), names);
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
