/** Where something was configured. The command line counts as a file with no line number. */
export interface Origin {
  readonly file: string;
  readonly line?: number;
}

export function formatOrigin({ file, line }: Origin): string {
  return line === undefined ? file : `${file}:${line}`;
}

export interface Directive {
  readonly origin: Origin;
  /** As typed. */
  readonly name: string;
  /** Everything after the name, trimmed. */
  readonly rest: string;
}

export interface Problem {
  readonly severity: 'warning' | 'error';
  readonly origin: Origin;
  /** The cause and the remedy. It never quotes a secret. */
  readonly message: string;
}

export interface Report {
  warn(origin: Origin, message: string): void;
  /** An error keeps the configuration from being used. */
  error(origin: Origin, message: string): void;
}

/** One topic of the configuration: the directives that it owns, and the immutable value that they add up to. */
export interface Section<T> {
  /** Keyed by the documented spelling, matched in any letter case. A handler refuses a line by throwing a UserError. */
  readonly directives: Readonly<Record<string, (directive: Directive) => void>>;
  finish(): T;
}

export type SectionFactory<T> = (report: Report) => Section<T>;
