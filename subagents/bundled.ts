import type { Logger, RunningSubagent, Subagent } from 'agentxd';

/** What the daemon tells a bundled subagent. In a worker, the settings and the status must be plain data. */
export interface DaemonLink<Settings> {
  /** Those now in force. */
  readonly settings: Settings;
  /** Called after a reload that has changed them. */
  onChange(listener: () => void): void;
  /** Supplies the subagent's part of `agentxd status`. */
  provideStatus(status: () => unknown): void;
}

/** A worker's section of the stored state. It is plain JSON data, which the daemon has checked. */
export interface WorkerState<State> {
  /** Undefined if nothing has been saved. */
  readonly value: State | undefined;
  /** Resolves once the value is on disk. */
  save(value: State): Promise<void>;
}

/** The link of a worker that was given a section of the state. */
export interface StatefulLink<Settings, State> extends DaemonLink<Settings> {
  readonly state: WorkerState<State>;
}

export interface WorkerLink<Settings> extends DaemonLink<Settings> {
  readonly log: Logger;
  /** Starts one more subagent, for sessions that come and go with the configuration. It stops with the thread. */
  launch(subagent: Subagent, log?: Logger): RunningSubagent;
}

/** The default export of a module that runs in a worker thread. Each of its subagents has a session of its own. */
export type BundledModule<Settings> = (daemon: WorkerLink<Settings>) => readonly Subagent[];
