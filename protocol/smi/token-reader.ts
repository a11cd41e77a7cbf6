import type { Token } from './lexer.js';
import type { Position, Report } from './source.js';

/** Abandons the definition that is being read. */
export class ParseError extends Error {
  constructor(
    readonly at: Position,
    message: string,
  ) {
    super(message);
  }
}

function describe({ kind, text }: Token): string {
  if (kind === 'end') return 'the end of the file';
  if (kind === 'string') return 'a string';
  return /[“”]/.test(text) ? `the typographic quote ${text} (write " instead)` : `"${text.slice(0, 64)}"`;
}

export class TokenReader {
  offset = 0;

  constructor(
    private readonly tokens: readonly Token[],
    readonly report: Report,
  ) {}

  peek(ahead = 0): Token {
    return this.tokens[this.offset + ahead] ?? this.tokens.at(-1)!;
  }

  next(): Token {
    const token = this.peek();
    this.offset++;
    return token;
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  /** Whether this keyword or symbol comes next. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'string';
  }

  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.offset++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  take(kind: Token['kind'], wanted: string): Token {
    return this.peek().kind === kind ? this.next() : this.fail(wanted);
  }

  /** Stops in front of `text`. */
  skipTo(text: string): void {
    for (; !this.sees(text); this.offset++) if (this.done) this.fail(`"${text}"`);
  }

  fail(wanted: string): never {
    const token = this.peek();
    const before = this.tokens[this.offset - 1];
    // The usual cause is far from where it shows.
    const afterLongString = before?.kind === 'string' && before.line < token.line && before.text.includes('::=');
    const clue = afterLongString ? `; the string that starts on line ${before.line} may lack its closing quote` : '';
    throw new ParseError(token, `expected ${wanted}, found ${describe(token)}${clue}`);
  }

  /** `{ item, item }`, forgiving commas that are missing or left over. */
  list<T>(readItem: () => T): T[] {
    this.expect('{');
    const items: T[] = [];
    for (;;) {
      const first = this.peek();
      let commas = 0;
      while (this.accept(',')) commas++;
      const closed = this.accept('}');
      const wanted = closed || items.length === 0 ? 0 : 1;
      if (commas > wanted) this.report('warning', first, 'stray comma');
      if (closed) return items;
      if (commas < wanted && first.kind !== 'word') this.fail('"," or "}"');
      items.push(readItem());
      if (commas < wanted) this.report('warning', first, `missing comma before "${first.text}"`);
    }
  }
}
