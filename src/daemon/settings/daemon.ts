import { resolve } from 'node:path';
import { integerArgument, onlyWord, parseBoolean, pathArgument } from '../../config/arguments.js';
import { LastLines } from '../../config/last-line.js';
import type { Directive, Report, Section } from '../../config/section.js';
import type { Origin } from '../../util/origin.js';

const MAX_INTEGER32 = 2 ** 31 - 1;

export interface Account {
  /** A name, a number or `#number`, for src/os/accounts.ts to resolve. */
  readonly name: string;
  readonly origin: Origin;
}

export const DEFAULT_PERSISTENT_DIR = '/var/lib/agentxd';

/** What -n and -X say. */
export interface Role {
  readonly name?: string;
  readonly isSubagent?: boolean;
}

export interface DaemonConfig extends Role {
  readonly persistentDir: string;
  readonly user?: Account;
  readonly group?: Account;
  readonly leavePidFile: boolean;
  /** Under `agentxd compare`: a feature answers as it would, and does nothing of its own accord to the world outside. */
  readonly isTrial?: boolean;
  /** Infinity when there is no limit. */
  readonly maxGetbulkRepeats: number;
  readonly maxGetbulkResponses: number;
}

export function daemonSection(report: Report): Section<DaemonConfig> {
  let config: DaemonConfig = {
    persistentDir: resolve(process.env.SNMP_PERSISTENT_DIR || DEFAULT_PERSISTENT_DIR),
    leavePidFile: false,
    maxGetbulkRepeats: Infinity,
    maxGetbulkResponses: Infinity,
  };
  const set = (change: Partial<DaemonConfig>): void => void (config = { ...config, ...change });
  const accounts = new LastLines({
    agentuser: (directive) => set({ user: parseAccount(directive) }),
    agentgroup: (directive) => set({ group: parseAccount(directive) }),
  });
  return {
    directives: {
      persistentDir: (directive) => set({ persistentDir: resolve(pathArgument(directive)) }),
      ...accounts.directives,
      leave_pidfile: (directive) =>
        set({ leavePidFile: parseBoolean(onlyWord(directive, 'yes or no'), directive.name) }),
      maxGetbulkRepeats: (directive) => set({ maxGetbulkRepeats: parseLimit(directive) }),
      maxGetbulkResponses: (directive) => set({ maxGetbulkResponses: parseLimit(directive) }),
    },
    critical: accounts.critical,
    finish() {
      for (const origin of [accounts.skipped('agentuser'), accounts.skipped('agentgroup')])
        if (origin) report.fatal(origin, 'without the line, the daemon would keep its privileges');
      return config;
    },
  };
}

function parseAccount(directive: Directive): Account {
  // Here # before a number marks an ID, not a comment.
  const rest = directive.rest.replace(/^#(?=\d)/, '');
  return { name: onlyWord({ ...directive, rest }, 'a name or a number'), origin: directive.origin };
}

/** 0 asks for the default and -1 for no limit, which are the same thing here. */
function parseLimit(directive: Directive): number {
  const limit = integerArgument(directive, -1, MAX_INTEGER32);
  return limit > 0 ? limit : Infinity;
}
