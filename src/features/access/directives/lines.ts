import { type Directive, type Handlers, type Report, type Section, SILENT } from '../../../config/section.js';
import { AccessWords } from '../../../daemon/arguments/access-words.js';
import { attempt } from '../../../daemon/arguments/rough-words.js';
import { forEachInSlices } from '../../../util/slices.js';
import { type AccessDraft, DraftBuilder, type Step } from './draft.js';
import { GuessedWords, shutOut, withSurplus } from './guesses.js';
import { DIRECTIVES, type Parser } from './parsers.js';

export interface AccessLines {
  readonly draft: AccessDraft;
  /** Present when lines were skipped: the rules as they would be with our best reading of those. */
  readonly intended?: AccessDraft;
  readonly skipped: readonly Directive[];
  /** The names that the lines themselves use, as against generated ones. */
  readonly typedNames: ReadonlySet<string>;
}

export function accessSection(report: Report): Section<Promise<AccessLines>> {
  const steps: Step[] = [];
  const intendedSteps: Step[] = [];
  const skipped: Directive[] = [];
  const typedNames = new Set<string>();
  const read = (words: AccessWords, parse: Parser): Step => {
    const step = parse(words);
    words.end();
    for (const name of words.names) typedNames.add(name);
    return step;
  };
  const build = async (all: readonly Step[], to: Report): Promise<AccessDraft> => {
    const draft = new DraftBuilder(to, typedNames);
    await forEachInSlices(all, (step) => step(draft));
    return draft.finish();
  };

  const directives: Record<string, Handlers[string]> = {};
  const critical: typeof directives = {};
  for (const [name, [usage, parse]] of Object.entries(DIRECTIVES)) {
    directives[name] = (line) => {
      steps.push(read(new AccessWords(line, usage, report), parse));
      intendedSteps.push(steps.at(-1)!);
    };
    critical[name] = (line) => {
      skipped.push({ ...line, name });
      if (name === 'view') return;
      const role = name.includes('com') ? 'community' : /user$|^group$/.test(name) ? 'member' : 'group';
      const guess = (): Step => {
        const words = new GuessedWords(line, usage, SILENT);
        const step = read(words, parse);
        return name.startsWith('com2sec') ? withSurplus(step, line, words.surplus) : step;
      };
      intendedSteps.push(attempt(guess) ?? shutOut(line, role));
    };
  }
  return {
    directives,
    critical,
    finish: async () => ({
      draft: await build(steps, report),
      intended: skipped.length > 0 ? await build(intendedSteps, SILENT) : undefined,
      skipped,
      typedNames,
    }),
  };
}
