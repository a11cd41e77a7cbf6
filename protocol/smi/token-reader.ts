import type { Report, SourceText, Token } from './source.js';

/** Abandons the definition that is being read. */
export class ParseError extends Error {
  constructor(
    readonly at: number,
    message: string,
  ) {
    super(message);
  }
}

function describe({ kind, text }: Token): string {
  if (kind === 'end') return 'the end of the file';
  if (kind === 'string') return 'a string';
  return /[\u201c\u201d]/.test(text) ? `the typographic quote ${text} (write " instead)` : `"${text.slice(0, 64)}"`;
}

export class TokenReader {
  offset = 0;
  private constants?: Map<string, Token>;

  constructor(
    private readonly tokens: readonly Token[],
    readonly report: Report,
    private readonly text: SourceText,
  ) {}

  lineOf(at: number): number {
    return this.text.position(at).line;
  }

  warn(token: Token, message: string): void {
    this.report('warning', token.at, message);
  }

  /** Whether ASN.1's `name INTEGER ::= 48` comes next. */
  seesConstant(ahead = 0): boolean {
    const type = this.peek(ahead + 1);
    const isNumber = this.sees('::=', ahead + 2) && ['number', 'hex'].includes(this.peek(ahead + 3).kind);
    return isNumber && /^(INTEGER|Integer32|Unsigned32)$/.test(type.text);
  }

  /** The number that the file gives a name, above or below. */
  constant(name: string): Token | undefined {
    this.constants ??= new Map(
      this.tokens.flatMap(({ text }, at) =>
        this.seesConstant(at - this.offset) ? [[text, this.tokens[at + 3]!]] : [],
      ),
    );
    return this.constants.get(name);
  }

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
    const afterLongString = before?.kind === 'string' && before.text.includes('::=') && before.text.includes('\n');
    const clue = afterLongString
      ? `; the string that starts on line ${this.lineOf(before.at)} may lack its closing quote`
      : '';
    throw new ParseError(token.at, `expected ${wanted}, found ${describe(token)}${clue}`);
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
      if (commas > wanted) this.warn(first, 'stray comma');
      if (closed) return items;
      if (commas < wanted && first.kind !== 'word') this.fail('"," or "}"');
      items.push(readItem());
      if (commas < wanted) this.warn(first, `missing comma before "${first.text}"`);
    }
  }
}
