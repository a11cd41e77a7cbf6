import { UserError } from '../../util/errors.js';
import type { Section } from '../section.js';
import { splitWords, takeWord } from '../words.js';

export interface ExtendConfig {
  readonly name: string;
  readonly program: string;
  readonly args: readonly string[];
}

export function scriptsSection(): Section<readonly ExtendConfig[]> {
  const scripts: ExtendConfig[] = [];
  return {
    directives: {
      extend({ rest }) {
        const name = takeWord(rest);
        const program = name && takeWord(name.rest);
        if (!program) throw new UserError('write extend NAME PROG ARGS');
        scripts.push({ name: name.word, program: program.word, args: splitWords(program.rest) });
      },
    },
    finish: () => scripts,
  };
}
