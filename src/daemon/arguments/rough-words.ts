import { splitWords } from '../../config/words.js';
import { closestWord } from '../../util/closest-word.js';
import { UserError } from '../../util/errors.js';

const MAX_WORDS = 16;

export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The words of a line whose quotes may be wrong. */
export function roughWords(text: string): string[] {
  return (attempt(() => splitWords(text)) ?? splitWords(text.replace(/["']/g, ''))).slice(0, MAX_WORDS);
}

/** Undefined where the words say neither included nor excluded. */
export function guessIncluded(words: readonly string[]): boolean | undefined {
  const types = words.map((word) => closestWord(word, ['excluded', 'included']));
  return types.includes('excluded') ? false : types.includes('included') || undefined;
}
