import {
  addressArguments,
  type ConfiguredAddress,
  integerArgument,
  onlyWord,
  parseBoolean,
  withoutRepeats,
} from '../../config/arguments.js';
import { LastLines } from '../../config/last-line.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { AGENTX_DEFAULTS } from '../../transport/address.js';
import type { SocketPermissions } from '../../transport/socket-file.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';

const DEFAULT_TIMEOUT_MS = 1000;
const DEFAULT_RETRIES = 5;
const MAX_RETRIES = 1000;
const MAX_TIMER_MS = 2 ** 31 - 1;
const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export interface SubagentOverride {
  /** A glob on the description that a subagent gives in its Open. */
  readonly pattern: string;
  readonly bulk?: boolean;
  readonly pipeline?: boolean;
  readonly origin: Origin;
}

export interface AgentxConfig {
  readonly enabled: boolean;
  readonly addresses: readonly ConfiguredAddress[];
  readonly permissions?: SocketPermissions & { readonly origin: Origin };
  /** A request is never sent twice, so this one wait stands for the timeout and all of its retries. */
  readonly timeoutMs: number;
  readonly overrides: readonly SubagentOverride[];
}

export function agentxSection(report: Report): Section<AgentxConfig> {
  let enabled: boolean | undefined;
  let addresses: ConfiguredAddress[] = [{ transport: 'unix', path: '/var/agentx/master' }];
  let permissions: AgentxConfig['permissions'];
  let timeoutMs: number | undefined;
  let retries: number | undefined;
  const overrides: SubagentOverride[] = [];

  const entrance = new LastLines({
    master: (directive) => (enabled = parseMaster(onlyWord(directive, 'agentx or no'))),
    agentXSocket: (directive) => (addresses = withoutRepeats(addressArguments(directive, AGENTX_DEFAULTS))),
    agentXPerms: (directive) => (permissions = { ...parsePermissions(directive.rest), origin: directive.origin }),
  });

  return {
    directives: {
      ...entrance.directives,
      agentXTimeout: (directive) => (timeoutMs = parseTimeout(onlyWord(directive, 'a time, such as 5 or 0.5'))),
      agentXRetries: (directive) => (retries = integerArgument(directive, 0, MAX_RETRIES)),
      agentXSubagent: (directive) => overrides.push(parseOverride(directive)),
    },
    critical: entrance.critical,
    finish() {
      // A Unix socket with the default permissions admits only the daemon's own user.
      const isShared = permissions !== undefined || addresses.some(({ transport }) => transport !== 'unix');
      for (const [origin, danger] of [
        [entrance.skippedOff('master'), 'AgentX would stay on'],
        [isShared && entrance.skipped('agentXSocket'), 'subagents would be let in at another address'],
        [permissions && entrance.skipped('agentXPerms'), 'an earlier agentXPerms would hold'],
      ] as const) {
        if (enabled && origin) report.fatal(origin, `without the line, ${danger}`);
      }
      const socketOrigin = addresses[0]?.origin;
      if (socketOrigin && enabled === undefined) {
        report.warn(socketOrigin, 'agentXSocket has no effect while AgentX is off; add "master agentx"');
      }
      const tries = (retries ?? DEFAULT_RETRIES) + 1;
      const waitMs = Math.min((timeoutMs ?? DEFAULT_TIMEOUT_MS) * tries, MAX_TIMER_MS);
      return { enabled: enabled ?? false, addresses, permissions, timeoutMs: waitMs, overrides };
    },
  };
}

function parseMaster(word: string): boolean {
  if (/^(agentx|all|yes|on)$/i.test(word)) return true;
  if (/^(no|off)$/i.test(word)) return false;
  throw new UserError('write "master agentx" to accept subagents, or "master no"');
}

function parsePermissions(rest: string): SocketPermissions {
  const [socket, folder, user, group, extra] = splitWords(rest);
  if (socket === undefined || extra !== undefined) {
    throw new UserError('write agentXPerms SOCKET-MODE [FOLDER-MODE [USER [GROUP]]]');
  }
  return {
    socketMode: parseMode(socket),
    folderMode: folder === undefined ? undefined : parseMode(folder),
    user,
    group,
  };
}

function parseMode(text: string): number {
  if (!/^0*[0-7]{1,4}$/.test(text)) throw new UserError('a mode in agentXPerms is an octal number, such as 0660');
  return parseInt(text, 8);
}

function parseTimeout(text: string): number {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+)([smhdw])?$/.exec(text.toLowerCase()) ?? [];
  const timeoutMs = Math.round(Number(amount) * UNIT_MS[(unit ?? 's') as keyof typeof UNIT_MS]);
  if (timeoutMs > 0) return timeoutMs;
  throw new UserError('agentXTimeout takes seconds above 0, such as 5 or 0.5, or a number with s, m, h, d or w');
}

function parseOverride({ rest, origin }: Directive): SubagentOverride {
  const usage = 'write agentXSubagent PATTERN [bulk=yes|no] [pipeline=yes|no], and quote a pattern that has spaces';
  const [pattern, ...settings] = splitWords(rest);
  if (pattern === undefined || settings.length === 0) throw new UserError(usage);
  const abilities = settings.map((setting) => {
    const [, key, value] = /^(bulk|pipeline)=(.*)$/.exec(setting.toLowerCase()) ?? [];
    if (key === undefined) throw new UserError(usage);
    return [key, parseBoolean(value!, key)] as const;
  });
  return { pattern, ...Object.fromEntries(abilities), origin };
}
