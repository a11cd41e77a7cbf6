/** The command line of snmpcmd(1). -O, -I and -C are taken apart, so that `-Onq` is the options On and Oq. */
import { isSessionOption, type Option, splitOptions } from '../../../client/arguments.js';
import { parseInteger } from '../../../config/arguments.js';
import { UserError } from '../../../util/errors.js';

const MAX_COUNT = 2 ** 31 - 1;
/** As in getopt, a colon follows a letter that takes a value. -D, -L and -P are accepted and have no effect. */
const LETTERS: Readonly<Record<string, string>> = {
  O: '0abeEfnp:qQsStTuUvxX',
  I: 'bhrRs:S:u',
  L: 'eonf:s:E:O:N:F:S:',
  P: 'cdeRuwW',
};
const GENERAL = new Set(['d', 'D', 'h', 'H', 'm', 'M', 'V', '--help', '--json', '--version']);

/** The options in force, weakest first. */
export class Options {
  constructor(readonly list: readonly Option[]) {}

  has(name: string): boolean {
    return this.list.some(([given]) => given === name);
  }

  all(name: string): string[] {
    return this.list.filter(([given]) => given === name).map(([, value]) => value);
  }

  value(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  /** Which of these rivals was given last. */
  lastOf(names: readonly string[]): string | undefined {
    return this.list.findLast(([given]) => names.includes(given))?.[0];
  }

  count(name: string, min = 0, max = MAX_COUNT): number | undefined {
    const text = this.value(name);
    return text === undefined ? undefined : parseInteger(text, `-${name}`, min, max);
  }
}

/** What a command adds to the common options. */
export interface Grammar {
  /** Its own options and what they do. A key such as `-Cr N` or `--config FILE` declares one that takes a value. */
  readonly options: Readonly<Record<string, string>>;
  /** Its operands include values, which may start with a dash. */
  readonly takesValues?: boolean;
  /** It talks to a notification receiver, which has another default port. */
  readonly notifies?: boolean;
}

export interface CommandLine {
  readonly options: readonly Option[];
  /** From `--NAME=VALUE` and `-YNAME=VALUE`: directives of snmp.conf. */
  readonly directives: readonly Option[];
  readonly operands: readonly string[];
}

export function parseCommandLine(words: readonly string[], command: Grammar): CommandLine {
  const own = Object.keys(command.options);
  const ownLetters = own.filter((key) => key.startsWith('-C')).map((key) => key[2] + (key.length > 3 ? ':' : ''));
  const letters: typeof LETTERS = { ...LETTERS, C: ownLetters.join('') };
  const expand = ([name, value]: Option, next: (name: string) => string): readonly Option[] => {
    if (letters[name] !== undefined) return splitLetters(name, value, letters[name], next);
    const [long, joined] = `-${name}${value}`.split(/=(.*)/s) as [string, string?];
    if (name === '-' && own.some((key) => key.startsWith(`${long} `))) return [[long, joined ?? next(long.slice(1))]];
    return [
      name === '-' && (GENERAL.has(`--${value}`) || own.includes(`--${value}`)) ? [`--${value}`, ''] : [name, value],
    ];
  };
  const { options, operands } = splitOptions(words, {
    switches: 'dhHV',
    optional: 'D',
    expand,
    optionsFirst: command.takesValues,
  });

  const isDirective = ([name]: Option): boolean => name === '-' || name === 'Y';
  const isKnown = (option: Option): boolean =>
    isDirective(option) || isSessionOption(option) || GENERAL.has(option[0]) || /^[OILPC-]./.test(option[0]);
  const unknown = options.find((option) => !isKnown(option));
  if (unknown) throw new UserError(`-${unknown[0]} is not known; --help lists the options`);
  return {
    options: options.filter((option) => !isDirective(option)),
    directives: options.filter(isDirective).map(([, text]) => splitDirective(text)),
    operands,
  };
}

function splitLetters(flag: string, given: string, known: string, next: (name: string) => string): Option[] {
  const options: Option[] = [];
  for (let rest = given; rest !== '';) {
    const letter = rest[0]!;
    const at = letter === ':' ? -1 : known.indexOf(letter);
    if (at < 0) {
      throw new UserError(
        `-${flag}${letter} is not known; -${flag} takes ${[...known.replaceAll(':', '')].join(', ')}`,
      );
    }
    rest = rest.slice(1);
    // In -Cn1r5, a count ends where the next letter starts.
    const count = flag === 'C' && /[cnrw]/.test(letter) ? /^\d+/.exec(rest)?.[0] : undefined;
    const takesValue = known[at + 1] === ':';
    const joined = takesValue ? (count ?? rest) : '';
    options.push([flag + letter, takesValue ? joined || next(flag + letter) : '']);
    rest = rest.slice(joined.length);
    // In -LS 3 d and -LF 3 FILE, the priority has a second value after it. -LS3d has both in one word.
    if (flag === 'L' && /[FS]/.test(letter) && /^.(-.)?$/.test(options.at(-1)![1])) next(flag + letter);
  }
  return options;
}

function splitDirective(text: string): Option {
  const [name = '', ...value] = text.split('=');
  return [name, value.join('=')];
}
