import type { Origin } from '../util/origin.js';

export interface Directive {
  readonly origin: Origin;
  /** As typed. */
  readonly name: string;
  /** Everything after the name, trimmed. */
  readonly rest: string;
  /** Present on a line in a legacy encoding. Use `octetsOf`. */
  readonly asSaved?: (part?: string) => Uint8Array;
}

export interface Problem {
  /** A line with an error is skipped. A fatal one cannot safely be skipped, so the configuration is not to be used. */
  readonly severity: 'warning' | 'error' | 'fatal';
  readonly origin: Origin;
  /** The cause and the remedy. It never quotes a secret. */
  readonly message: string;
  /** For an error that can pass with no change to the line. */
  readonly hasPassed?: () => boolean;
}

export interface Report {
  warn(origin: Origin, message: string): void;
  /** The caller leaves the line out of its result, or says in the message how much of it holds. */
  error(origin: Origin, message: string, hasPassed?: () => boolean): void;
  /** Says what the loss of a line could open. It is added to the line's error, if one was reported. */
  fatal(origin: Origin, message: string): void;
}

export const SILENT: Report = { warn() {}, error() {}, fatal() {} };

/** Keyed by the documented spelling of a directive, which is matched in any letter case. */
export type Handlers = Readonly<Record<string, (directive: Directive) => void>>;

/** One topic of the configuration: the directives that it owns, and the immutable value that they add up to. */
export interface Section<T> {
  /** A handler refuses a line by throwing a UserError, before it has changed anything. */
  readonly directives: Handlers;
  /**
   * The directives whose loss could widen access or privilege. A handler hears, in its turn, of each such line that is
   * skipped: refused, misspelt or out of place. The section calls `report.fatal`, then or in `finish`, if it matters.
   */
  readonly critical?: Handlers;
  /** For directives that it wants to know of, and that stay unsupported. */
  readonly overheard?: Handlers;
  finish(): T;
}

export type SectionFactory<T> = (report: Report) => Section<T>;

/** A directive that a file may hold. It is implemented here when a section claims its name. */
export interface KnownDirective {
  readonly name: string;
  readonly topic: string;
  /** The kind of file that it belongs to besides snmpd.conf, and so the [prefix] that it may follow. */
  readonly context?: 'snmp' | 'agentx';
  /** Where no section claims it: matches the arguments with which it limits access, so that it cannot be ignored. */
  readonly restricts?: RegExp;
  /** Matches the arguments with which it asks for what we do anyway, so that there is nothing to warn of. */
  readonly needless?: RegExp;
  /** What to do about it where it is not implemented. */
  readonly advice?: string;
}

/** By name in lower case. */
export type Vocabulary = ReadonlyMap<string, KnownDirective>;
