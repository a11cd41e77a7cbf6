import type { Subagent } from 'agentxd';

/** What the daemon tells a bundled subagent. In a worker, the settings and the status must be plain data. */
export interface DaemonLink<Settings> {
  /** Those now in force. */
  readonly settings: Settings;
  /** Called after a reload that has changed them. */
  onChange(listener: () => void): void;
  /** Supplies the subagent's part of `agentxd status`. */
  provideStatus(status: () => unknown): void;
}

/** The default export of a module that runs in a worker thread. Each of its subagents has a session of its own. */
export type BundledModule<Settings> = (daemon: DaemonLink<Settings>) => readonly Subagent[];
