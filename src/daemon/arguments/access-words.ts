import { type Oid, parseOid } from '../../../protocol/oid.js';
import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import { octetsOf } from '../../config/arguments.js';
import type { Directive, Report } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { MAX_COMMUNITY_BYTES } from '../../master/access/communities.js';
import { familyOf } from '../../master/access/network.js';
import { type AccessRule, SecurityModel, type Use, USES } from '../../master/access/rules.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { parseSource, type SourceFamily, type SourceSpec } from './access-source.js';

const MAX_NAME_BYTES = 32;
const MAX_MASK_OCTETS = 16;
const LEVELS = { noauth: 1, auth: 2, priv: 3, noauthnopriv: 1, authnopriv: 2, authpriv: 3 } as const;
/** The last three are snmptrapd's, and grant nothing in an agent. */
const VIEW_TYPES = [...USES, 'log', 'execute', 'net'];

/**
 * Reads the words of an access line in order. Errors name the word's role and never quote it: on a line whose words are
 * out of place, any of them may be a community.
 */
export class AccessWords {
  readonly origin: Origin;
  /** The names that have been read. */
  readonly names: string[] = [];
  protected readonly words: string[];

  constructor(
    private readonly directive: Directive,
    private readonly usage: string,
    private readonly report: Report,
  ) {
    this.origin = directive.origin;
    this.words = splitWords(directive.rest);
  }

  get more(): boolean {
    return this.words.length > 0;
  }

  peek(): string | undefined {
    return this.words[0];
  }

  fail(cause: string): never {
    throw new UserError(`${cause}; write: ${this.directive.name} ${this.usage}`);
  }

  warn(message: string): void {
    this.report.warn(this.origin, message);
  }

  word(role: string): string {
    return this.words.shift() ?? this.fail(`${role} is missing`);
  }

  /** Takes the flag if it comes next. */
  flag(flag: string): boolean {
    if (this.words[0] !== flag) return false;
    this.words.shift();
    return true;
  }

  end(): void {
    if (this.more) this.fail('the line has too many words (quote a name that holds a blank)');
  }

  /** For lines with no secret and no optional end, where snmpd passes over what is left. */
  ignoreRest(): void {
    if (this.words.splice(0).length > 0)
      this.warn(`the line has too many words, and the last are ignored; write: ${this.directive.name} ${this.usage}`);
  }

  source(families: readonly SourceFamily[]): SourceSpec {
    return parseSource(this.word('SOURCE'), families);
  }

  choice<T>(role: string, choices: Readonly<Record<string, T>>): T {
    const word = this.word(role).toLowerCase();
    if (!Object.hasOwn(choices, word)) this.fail(`${role} must be one of ${Object.keys(choices).join(', ')}`);
    return choices[word]!;
  }

  name(role: string): string {
    return this.nameOrEmpty(role) || this.fail(`${role} is empty`);
  }

  nameOrEmpty(role: string): string {
    const name = this.limited(role, this.word(role), MAX_NAME_BYTES);
    this.names.push(name);
    return name;
  }

  community(): string {
    const community = asCommunity(this.directive, this.word('COMMUNITY'));
    if (community.length > MAX_COMMUNITY_BYTES) this.fail(`COMMUNITY is longer than ${MAX_COMMUNITY_BYTES} bytes`);
    if (community === 'COMMUNITY') this.fail("the example's placeholder cannot be a community");
    return community || this.fail('COMMUNITY is empty');
  }

  /** A context, or with a final * a prefix of contexts. */
  contextPattern(): Pick<AccessRule, 'context' | 'match'> {
    const word = this.word('CONTEXT');
    const context = this.limited('CONTEXT', word.replace(/\*$/, ''), MAX_NAME_BYTES);
    return { context, match: context === word ? 'exact' : 'prefix' };
  }

  match(): AccessRule['match'] {
    if (!this.flag('0')) return this.choice('MATCH', { exact: 'exact', prefix: 'prefix' } as const);
    this.warn('a context match of 0 is taken as exact; write exact');
    return 'exact';
  }

  model(): number {
    const model = this.choice('MODEL', SecurityModel);
    if (model === SecurityModel.ksm) this.warn('the ksm security model is not supported, so this line admits nobody');
    return model;
  }

  level(): SecurityLevel {
    return this.choice('LEVEL', LEVELS);
  }

  typesComeNext(): boolean {
    return splitTypes(this.peek() ?? '').every((type) => VIEW_TYPES.includes(type));
  }

  types(): Use[] {
    if (this.more && !this.typesComeNext())
      this.fail('TYPES must be read, write or notify, or several joined by commas');
    const types = splitTypes(this.word('TYPES'));
    return USES.filter((use) => types.includes(use));
  }

  /** Numbers, or else the text, which holds a name from a MIB. */
  subtree(): Oid | string {
    const text = this.word('OID').replace(/\.$/, '');
    if (/^\.?[a-z]/i.test(text) || /^[\d.]+\.[a-z]/i.test(text)) return text;
    if (/^([3-9]|\d\d)/.test(text) && familyOf(text))
      this.fail('a second address stands where an OID belongs; give each SOURCE its own line');
    try {
      return parseOid(text);
    } catch {
      return this.fail('OID must be a name from a MIB, or up to 128 numbers of 32 bits such as .1.3.6.1.2.1');
    }
  }

  /** The rest of the line, or so many words, as hex octets: ff:a0, ff.a0, ff a0 or 0xff:0xa0. */
  mask(wordCount = this.words.length): number[] {
    const parts = this.words.splice(0, wordCount).flatMap((word) => word.replace(/[.:]$/, '').split(/[.: ]+/));
    const octets = parts.flatMap((part) => {
      const digits =
        /^(?:0x)?([\da-f]|(?:[\da-f]{2})+)$/i.exec(part)?.[1] ?? this.fail('MASK must be hex octets such as ff:a0');
      // snmpd keeps only the last octet of such a run, so either reading could open what the other hides.
      if (digits.length > 2) this.fail('the octets of MASK need a colon between them, as in ff:a0');
      return parseInt(digits, 16);
    });
    if (octets.length > MAX_MASK_OCTETS) this.fail(`MASK has more than ${MAX_MASK_OCTETS} octets`);
    return octets;
  }

  private limited(role: string, word: string, maxBytes: number): string {
    return Buffer.byteLength(word) > maxBytes ? this.fail(`${role} is longer than ${maxBytes} bytes`) : word;
  }
}

export function asCommunity(line: Directive, word: string): string {
  return Buffer.from(octetsOf(line, word)).toString('latin1');
}

function splitTypes(word: string): string[] {
  return word.toLowerCase().split(/[,|:]/);
}
