import type { Sections, ValuesOf } from '../config/load.js';
import type { Report } from '../config/section.js';
import type { MaybeAsync } from '../util/maybe-async.js';
import type { Origin } from '../util/origin.js';
import type { Core } from './core.js';
import type { Config } from './settings/config.js';

/** One row of a table: the keys are its columns, in camelCase, and undefined is an empty cell. It holds no secret. */
export type StatusRow = Readonly<Record<string, string | number | boolean | undefined>>;

/** Tables by name, such as `{ scripts: [{ name, lastRunAt, exitCode, durationMs }] }`. Times are ISO 8601 text. */
export type PartStatus = Readonly<Record<string, readonly StatusRow[]>>;

/** A feature that has started. */
export interface Part<Own extends Config = Config> {
  /**
   * At start and on each reload: does whatever can fail or take time, and changes nothing. It returns the step that
   * puts the configuration in force, which must be instant and cannot fail. All parts take that step together.
   */
  prepare?(config: Own): MaybeAsync<() => void>;
  /** Called once the daemon answers, if the first configuration uses the feature. The pid file waits a little for what it returns. */
  started?(): MaybeAsync<unknown>;
  /** Its share of `agentxd status`. */
  status?(): MaybeAsync<PartStatus>;
  stop?(): MaybeAsync<unknown>;
}

/** The daemon's own settings, and those of these sections. */
export type ConfigWith<Own extends Sections> = Config & ValuesOf<Own>;

/** Tables for `agentxd check` to print, by title. */
export type Summary = Readonly<Record<string, readonly (readonly string[])[]>>;

/** Every daemon loads this much of a feature. The rest is imported by `start` and `check`, and costs nothing until then. */
export interface Feature<Own extends Config = Config> {
  /** Its directives. Each section's value is in the configuration under its key. */
  readonly sections?: Sections;
  /** The thread that it will need with these -I flags, which is started before the configuration is read. */
  earlyThread?(modules: Config['modules']): URL | undefined;
  /** Under -X it is left to the other master. */
  readonly isMasterOnly?: boolean;
  /**
   * Looks for what its lines need on this host, and gives the keys that must change. `whole` is where a problem of the
   * whole configuration belongs, unless a fatal one has been found.
   */
  verify?(config: Own, report: Report, whole: Origin | undefined): MaybeAsync<Partial<Own> | void>;
  /** What only `agentxd check` does. */
  check?(config: Own, report: Report): MaybeAsync<Summary | void>;
  /** Without it, the feature always starts. With it, at the first configuration that uses it. */
  isUsed?(config: Own): boolean;
  /** Its tables in `agentxd status`, which are empty until it starts. */
  readonly statusTables?: readonly string[];
  start(core: Core, config: Own): Promise<Part<Own>>;
}
