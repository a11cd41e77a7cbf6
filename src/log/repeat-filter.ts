import type { Logger, LogLevel } from './logger.js';

const QUIET_MS = 60_000;
const MAX_CAUSES = 1000;

/** Logs a cause when it first occurs, and from then on only its count, once a minute while it lasts. */
export class RepeatFilter {
  private readonly repeats = new Map<string, number>();

  constructor(private readonly log: Logger) {}

  /** Give a `cause` when the message varies but the reason stays the same. */
  warn(message: string, cause: string = message): void {
    this.report('warn', message, cause);
  }

  info(message: string, cause: string = message): void {
    this.report('info', message, cause);
  }

  error(message: string, cause: string = message): void {
    this.report('error', message, cause);
  }

  private report(level: LogLevel, message: string, cause: string): void {
    const overflows = this.repeats.size >= MAX_CAUSES && !this.repeats.has(cause);
    const key = overflows ? '' : cause;
    const count = this.repeats.get(key);
    if (count !== undefined) {
      this.repeats.set(key, count + 1);
      return;
    }
    const text = overflows ? `over ${MAX_CAUSES} different problems; further ones are only counted` : message;
    this.log[level](text);
    this.keepQuiet(level, text, key);
  }

  private keepQuiet(level: LogLevel, message: string, key: string): void {
    this.repeats.set(key, 0);
    setTimeout(() => {
      const count = this.repeats.get(key);
      this.repeats.delete(key);
      if (!count) return;
      this.log[level](`${count} more in the last minute: ${message.split('\n', 1)[0]}`);
      this.keepQuiet(level, message, key);
    }, QUIET_MS).unref();
  }
}
