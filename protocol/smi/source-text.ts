import { tokenize, type CommentStyle } from './lexer.js';
import type { Position, Report, SourceText, Span, Token } from './source.js';

/** Definitions keep only offsets. Lines are counted, and words found again, when there is something to report. */
export class FileText implements SourceText {
  private lineStarts?: number[];

  constructor(
    private readonly text: string,
    private readonly comments: CommentStyle,
  ) {}

  tokens({ at, end }: Span, report: Report = () => {}): Token[] {
    return tokenize(this.text, report, this.comments, at, end);
  }

  position(offset: number): Position {
    const starts = (this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1)]);
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - starts[low]! + 1 };
  }

  find(span: Span, words: string): number | undefined {
    const [first] = words.split(' ');
    return this.tokens(span).find(({ kind, text, at }) => at > span.at && kind === 'word' && text === first)?.at;
  }
}
