import type { Config } from '../config/load.js';
import type { MaybeAsync } from '../util/maybe-async.js';
import type { Core } from './core.js';

/** One row of a table: the keys are its columns, in camelCase, and undefined is an empty cell. It holds no secret. */
export type StatusRow = Readonly<Record<string, string | number | boolean | undefined>>;

/** Tables by name, such as `{ scripts: [{ name, lastRunAt, exitCode, durationMs }] }`. Times are ISO 8601 text. */
export type PartStatus = Readonly<Record<string, readonly StatusRow[]>>;

/** One feature of the daemon, through its life. */
export interface Part {
  /**
   * At start and on each reload: does whatever can fail or take time, and changes nothing. It returns the step that
   * puts the configuration in force, which must be instant and cannot fail. All parts take that step together.
   */
  prepare?(config: Config): MaybeAsync<() => void>;
  /** Called once the daemon answers. The pid file waits a little for what it returns. */
  started?(): MaybeAsync<unknown>;
  /** Its share of `agentxd status`. */
  status?(): MaybeAsync<PartStatus>;
  stop?(): MaybeAsync<unknown>;
}

export type PartFactory = (core: Core, config: Config) => MaybeAsync<Part>;
