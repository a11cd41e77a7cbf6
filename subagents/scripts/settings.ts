import type { RunLimits } from '../programs/run.js';

/** What the configuration says about scripts. It is plain data, so that it can be sent to the worker. */
export interface ScriptsSettings {
  /** In the order of their lines. */
  readonly extend: readonly ExtendSettings[];
  readonly pass: readonly PassSettings[];
  /** Where NET-SNMP-EXTEND-MIB is served. */
  readonly extendRoots: readonly string[];
  readonly extendWritable: boolean;
  readonly concurrency: number;
  /** For rows that managers create. */
  readonly defaults: RunLimits;
}

export interface ExtendSettings extends RunLimits {
  readonly root: string;
  readonly name: string;
  readonly program: string;
  /** As typed. */
  readonly args: string;
  readonly input?: string;
  readonly usesShell: boolean;
  /** -1 keeps nothing. */
  readonly cacheSeconds: number;
  readonly refreshSeconds?: number;
  /** Runs only when a Set asks for it. */
  readonly isFix: boolean;
  readonly isInExtTable: boolean;
}

export interface PassSettings extends RunLimits {
  readonly directive: 'pass' | 'pass_persist';
  readonly root: string;
  readonly priority: number;
  /** The type word under which a Set's printable text arrives. */
  readonly setStrings?: 'string' | 'octet';
  /** As typed. */
  readonly commandLine: string;
}
