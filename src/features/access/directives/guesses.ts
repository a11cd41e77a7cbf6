/** Readings of an access line that is skipped. They grant nothing: they only show what its loss could open. */

import type { Oid } from '../../../../protocol/oid.js';
import type { Directive } from '../../../config/section.js';
import {
  everywhere,
  guessSources,
  type SourceFamily,
  type SourceSpec,
} from '../../../daemon/arguments/access-source.js';
import { AccessWords, asCommunity } from '../../../daemon/arguments/access-words.js';
import { attempt, roughWords } from '../../../daemon/arguments/rough-words.js';
import { SecurityModel } from '../../../master/access/rules.js';
import { closestWord } from '../../../util/closest-word.js';
import { NONE, type Step } from './draft.js';

const MODELS = [SecurityModel.v1, SecurityModel.v2c, SecurityModel.usm, SecurityModel.tsm];
const ALIASES = new Map([
  ['v2', 'v2c'],
  ['v3', 'usm'],
]);

/** Mends slips. A view that it cannot read is empty, and a source that it cannot read is anyone. */
export class GuessedWords extends AccessWords {
  override end(): void {}

  /** The words that were not read. */
  get surplus(): readonly string[] {
    return this.words;
  }

  override choice<T>(role: string, choices: Readonly<Record<string, T>>): T {
    const word = this.word(role).toLowerCase();
    this.words.unshift(ALIASES.get(word) ?? closestWord(word, Object.keys(choices)) ?? word);
    return super.choice(role, choices);
  }

  override nameOrEmpty(role: string): string {
    return this.more ? super.nameOrEmpty(role) : '';
  }

  override subtree(): Oid | string {
    return attempt(() => super.subtree()) ?? '?';
  }

  override source(families: readonly SourceFamily[]): SourceSpec {
    const text = this.peek() ?? '';
    return (
      attempt(() => super.source(families)) ?? { denies: text.startsWith('!'), sources: guessSources(text, families) }
    );
  }
}

/** COMMUNITY ends a com2sec line. With too many words it may be any of the last, and others may be more senders. */
export function withSurplus(step: Step, line: Directive, surplus: readonly string[]): Step {
  return (draft) => {
    step(draft);
    const rule = { ...draft.communities.at(-1)!, sources: everywhere(['ipv4', 'ipv6', 'unix']) };
    for (const word of surplus) draft.communities.push({ ...rule, community: asCommunity(line, word) });
  };
}

/** The worst case for a line that makes no sense: any of its words may be a name to which it gives nothing. */
export function shutOut(line: Directive, role: 'community' | 'member' | 'group'): Step {
  const { origin, rest } = line;
  return (draft) => {
    for (const name of roughWords(rest)) {
      if (role === 'member') draft.addMember(origin, '', SecurityModel.any, name);
      else if (role === 'community') {
        const sources = everywhere(['ipv4', 'ipv6', 'unix']);
        draft.communities.push({
          origin,
          community: asCommunity(line, name),
          sources,
          denies: false,
          securityName: '',
          context: '',
        });
      } else {
        for (const model of MODELS)
          for (const level of [1, 2, 3] as const)
            for (const match of ['exact', 'prefix'] as const)
              draft.amendAccess({ origin, group: name, model, level, context: '', match }, ['read', 'write'], NONE);
      }
    }
  };
}
