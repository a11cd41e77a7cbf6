import type { LogLevel } from '../../log/logger.js';
import type { User } from '../../os/accounts.js';
import type { SubagentOptions } from '../agent.js';

/** What passes between a plugin's process and the one that started it. */

export const AGENTX_FD = 3;
export const CONTROL_FD = 4;
export const STORE_FD = 5;
export const HEARTBEAT_MS = 1000;

/** The one line that the parent writes to the control channel, which it closes to say "stop". Options may be secret. */
export interface LaunchOrder {
  /** Replaces the name that the plugin gives itself. */
  readonly name?: string;
  /** A file, a folder or a package. */
  readonly path: string;
  /** Where `path` is resolved from. */
  readonly folder: string;
  readonly options: SubagentOptions;
  readonly memoryMb: number;
  readonly user?: User;
  /** A master to dial. Without it, the parent is the master. */
  readonly address?: string;
  /** Where the plugin writes its store itself, if the parent does not. */
  readonly stateDir?: string;
  /** The file that the parent writes for it, and what that holds, in base64. */
  readonly store?: { readonly path: string; readonly content: string | undefined };
  readonly parentPid: number;
}

/** The lines that the plugin writes to the control channel. */
export const Signal = { alive: 'alive', ready: 'ready', loaded: 'loaded ' } as const;

/** Logs share standard error with whatever else the plugin prints, so that both keep their order. */
export function formatLogLine(level: LogLevel, message: string): string {
  return `\x1e${level} ${message.replaceAll('\n', '\x1f')}\n`;
}

export function parseLogLine(line: string): { level: LogLevel; message: string } | undefined {
  const level = (['debug', 'info', 'warn', 'error'] as const).find((name) => line.startsWith(`\x1e${name} `));
  return level && { level, message: line.slice(level.length + 2).replaceAll('\x1f', '\n') };
}
