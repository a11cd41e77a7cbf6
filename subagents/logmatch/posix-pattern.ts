const CLASSES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    alnum: '0-9A-Za-z',
    alpha: 'A-Za-z',
    blank: ' \\t',
    cntrl: '\\x00-\\x1f\\x7f',
    digit: '0-9',
    graph: '!-~',
    lower: 'a-z',
    print: ' -~',
    punct: '!-/:-@\\[-`{-~',
    space: ' \\t-\\r',
    upper: 'A-Z',
    xdigit: '0-9A-Fa-f',
  }),
);
/** GNU's additions. A backslash before anything else is that character, so \d is a "d". */
const ESCAPED_SETS: Readonly<Record<string, string>> = { w: '\\w', W: '\\W', s: '[ \\t-\\r]', S: '[^ \\t-\\r]' };
const ESCAPED_ANCHORS: Readonly<Record<string, string>> = {
  b: '\\b',
  B: '\\B',
  '<': '\\b(?=\\w)',
  '>': '\\b(?!\\w)',
  '`': '^',
  "'": '$',
};
const MAX_REPEATS = 32_767;
const BRACKET_ITEM = /\[:(.*?):\]|\[([.=])(.*?)\2\]|[^]/y;

/**
 * The source of a RegExp that matches what glibc's extended expression does in the C locale (POSIX.1 §9.4). Both take
 * one character for a byte. Throws a SyntaxError that says what is wrong.
 */
export function translatePattern(pattern: string): string {
  let source = '';
  /** Where the last thing that can be repeated starts in `source`. */
  let atom: number | undefined;
  let isRepeated = false;
  const open: { readonly start: number; readonly number: number }[] = [];
  let groups = 0;
  const add = (text: string, isAtom: boolean): void => {
    [atom, isRepeated] = [isAtom ? source.length : undefined, false];
    source += text;
  };

  for (let at = 0; at < pattern.length;) {
    const char = pattern[at++]!;
    if ('*+?{'.includes(char)) {
      if (atom === undefined) throw new SyntaxError(`${char} has nothing to repeat`);
      const [repeat, length] = char === '{' ? readInterval(pattern.slice(at)) : [char, 0];
      // To RegExp, a second one would be a fault or make the first lazy.
      if (isRepeated) source = `${source.slice(0, atom)}(?:${source.slice(atom)})`;
      [source, isRepeated, at] = [source + repeat, true, at + length];
    } else if (char === '(') {
      open.push({ start: source.length, number: ++groups });
      add('(', false);
    } else if (char === ')' && open.length > 0) {
      add(')', true);
      atom = open.pop()!.start;
    } else if (char === '[') {
      const [set, end] = readBracket(pattern, at);
      add(set, true);
      at = end;
    } else if (char === '\\') {
      const next = pattern[at++];
      if (next === undefined) throw new SyntaxError('it ends in a backslash');
      if (!/[1-9]/.test(next))
        add(ESCAPED_ANCHORS[next] ?? ESCAPED_SETS[next] ?? literal(next), !ESCAPED_ANCHORS[next]);
      else if (+next <= groups && !open.some(({ number }) => number === +next)) add(`(?:\\${next})`, true);
      else throw new SyntaxError(`\\${next} refers to no group before it`);
    } else if ('|^$'.includes(char)) add(char, false);
    else add(char === '.' ? '[^]' : literal(char), true);
  }
  if (open.length > 0) throw new SyntaxError('a ( is never closed');
  return source;
}

function literal(char: string): string {
  return /[A-Za-z]/.test(char) ? char : `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

/** From the text after a {. Gives the interval, and how much of the text it took. */
function readInterval(text: string): [string, number] {
  const [whole, least, comma = '', most = ''] = /^(?!\})(\d*)(,?)(\d*)\}/.exec(text) ?? [];
  if (whole === undefined) throw new SyntaxError('a { does not start a count such as {2,5}');
  if (most && Number(most) < Number(least)) throw new SyntaxError(`{${whole} runs backwards`);
  if (Number(most || least) > MAX_REPEATS) throw new SyntaxError(`{${whole} is over ${MAX_REPEATS}`);
  return [`{${Number(least)}${comma}${most}}`, whole.length];
}

/** From just after a [. Gives the set, and where it ends. A backslash is an ordinary character here. */
function readBracket(pattern: string, from: number): [string, number] {
  const isNegated = pattern[from] === '^';
  const first = from + Number(isNegated);
  let at = first;
  const take = (): { char?: string; set: string } => {
    BRACKET_ITEM.lastIndex = at;
    const [whole, className, , element] = BRACKET_ITEM.exec(pattern) ?? [];
    if (whole === undefined || (whole === '[' && /[:.=]/.test(pattern[at + 1] ?? '')))
      throw new SyntaxError('a [ is never closed');
    at += whole.length;
    const char = element ?? whole;
    if (className === undefined && char.length === 1) return { char, set: literal(char) };
    if (!CLASSES.has(className ?? '')) throw new SyntaxError(`${whole} is not known; write one such as [:digit:]`);
    return { set: CLASSES.get(className!)! };
  };
  const startsRange = (): boolean => pattern[at] === '-' && pattern[at + 1] !== ']';
  let set = '';
  while (pattern[at] !== ']' || at === first) {
    const low = take();
    set += low.set;
    if (!startsRange()) continue;
    at++;
    const high = take();
    if (!low.char || !high.char || high.char < low.char || startsRange())
      throw new SyntaxError('a range in [ ] does not go from a lower character to a higher one');
    set += `-${high.set}`;
  }
  return [`[${isNegated ? '^' : ''}${set}]`, at + 1];
}
