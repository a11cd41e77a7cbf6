import type { Logger } from '../log/logger.js';
import type { LogOutput } from '../log/output.js';
import type { Trace } from './trace.js';

/** What a feature may know of the process, and do to it. */
export interface Controls {
  readonly log: Logger & Pick<LogOutput, 'isDebugging' | 'targets'>;
  trace?: Trace;
  version(): string;
  /** As on SIGHUP. */
  reload(): void;
  /** Whether the files on disk have been refused. */
  hasReloadFailed(): boolean;
}
