import type { Session } from '../../../client/session.js';
import type { Grammar, Options } from '../arguments/options.js';
import type { Output } from '../printing/output.js';
import type { NameReader } from '../arguments/read-name.js';
import type { Results } from '../printing/results.js';
import type { Style } from '../printing/style.js';

/** Net-SNMP's exit codes. `failure` is bad input or no answer, and `refused` is an error status from the agent. */
export const Exit = { ok: 0, failure: 1, refused: 2 } as const;
export type Exit = (typeof Exit)[keyof typeof Exit];

/** What every command is given. */
export interface Setting {
  /** Without the agent. */
  readonly operands: readonly string[];
  readonly options: Options;
  readonly style: Style;
  readonly output: Output;
}

export interface Invocation extends Setting {
  /** As typed. */
  readonly agent: string;
  readonly session: Session;
  readonly names: NameReader;
  readonly results: Results;
}

interface Described extends Grammar {
  /** What follows the options, for the usage line. */
  readonly operands: string;
  /** More lines for --help. */
  readonly notes?: string;
  /** For --help: what follows the command's name. */
  readonly examples: readonly string[];
}

/** One that talks to no agent. */
export interface StandaloneCommand extends Described {
  serve(setting: Setting): Promise<Exit>;
}

export type AnyCommand = ManagerCommand | StandaloneCommand;

export interface ManagerCommand extends Described {
  /** Net-SNMP's tools differ in whether the message for a timeout ends in a full stop, and scripts match on it. */
  readonly timeoutMessage?: (agent: string) => string;
  run(invocation: Invocation): Promise<Exit>;
}
