import { setFlagsFromString } from 'node:v8';
import { createContext, Script } from 'node:vm';

/** For one piece of a file, which an ordinary pattern gets through in about a millisecond. */
const FIRST_LIMIT_MS = 100;
/** Long enough that a busy machine is not taken for a pattern's fault. */
const LAST_LIMIT_MS = 2000;

const context = createContext({ work: undefined });
const script = new Script('work()');

export class RunawayError extends Error {}

/** Tests lines against one pattern, in bounded time. */
export class Matcher {
  private expression: RegExp;
  private limitMs = FIRST_LIMIT_MS;
  /** As under snmpd, a line is tested with its line feed, which `.` and [[:space:]] match. But `$` comes before it. */
  private readonly dropsLineEnd: boolean;

  constructor(source: string) {
    // A leading .* changes nothing, and would be tried from every place in the line.
    this.expression = new RegExp(source.replace(/^\[\^\]\*/, ''));
    this.dropsLineEnd = source.includes('$');
  }

  /** Which of the lines match. Of one that is still being written, it is too early to say where it ends. */
  test(lines: readonly string[]): boolean[] {
    const work = (): boolean[] =>
      lines.map((line) => {
        if (!this.dropsLineEnd) return this.expression.test(line);
        return line.endsWith('\n') && this.expression.test(line.slice(0, line.endsWith('\r\n') ? -2 : -1));
      });
    try {
      context.work = work;
      return script.runInContext(context, { timeout: this.limitMs }) as boolean[];
    } catch {
      if (this.limitMs === LAST_LIMIT_MS)
        throw new RunawayError(`the pattern took over ${LAST_LIMIT_MS / 1000} s on a few lines`);
      this.limitMs = LAST_LIMIT_MS;
      this.expression = inLinearTime(this.expression);
      return this.test(lines);
    } finally {
      context.work = undefined;
    }
  }
}

/** glibc does not backtrack, so (a+)+b is harmless under snmpd. V8 has such an engine too: slower, and for most patterns. */
function inLinearTime(expression: RegExp): RegExp {
  const linear = 'l';
  try {
    setFlagsFromString('--enable-experimental-regexp-engine');
    return new RegExp(expression.source, linear);
  } catch {
    return expression;
  }
}
