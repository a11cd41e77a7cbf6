import { resolve } from 'node:path';
import {
  DEFAULT_MAX_BYTES,
  isUrl,
  type Place,
  type SourceSettings,
  urlFault,
} from '../../../subagents/sources/settings.js';
import { folderOf, parseInteger } from '../../config/arguments.js';
import type { Directive, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { parseMaxOutput, parseTimeout, runLimitsSection } from '../../daemon/arguments/run-limits.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';

const USAGE = 'write source [OPTIONS] NAME MIB-FILE, then a file, a URL, or -exec PROG ARGS';
const WEB_OPTIONS = ['headers', 'ca', 'socket'] as const;
const OPTIONS = ['cacheTime', 'refresh', 'timeout', 'maxOutput', 'user', ...WEB_OPTIONS] as const;
const DEFAULT_CACHE_SECONDS = 5;
const MAX_SECONDS = 86_400;
/** Each has a thread. */
const MAX_SOURCES = 64;

type Options = Partial<Record<(typeof OPTIONS)[number], string>>;

export interface SourceLine extends Omit<SourceSettings, 'user'> {
  readonly user?: string;
  readonly origin: Origin;
}

export function sourcesSection(): Section<readonly SourceLine[]> {
  const lines = new Map<string, ReturnType<typeof parseSource>>();
  const limits = runLimitsSection();
  return {
    directives: {
      source(directive) {
        const line = parseSource(directive);
        const first = lines.get(line.name);
        if (first) throw new UserError(`source ${line.name} is already at ${formatOrigin(first.origin)}; rename one`);
        if (lines.size >= MAX_SOURCES) throw new UserError(`there can be ${MAX_SOURCES} sources at most; join some`);
        lines.set(line.name, line);
      },
      scriptTimeout: limits.directives.scriptTimeout!,
    },
    finish: () =>
      [...lines.values()].map((line) => ({ ...line, timeoutMs: line.timeoutMs ?? limits.finish().timeoutMs })),
  };
}

function parseSource({ rest, origin }: Directive): Omit<SourceLine, 'timeoutMs'> & { readonly timeoutMs?: number } {
  const { options, words, command } = sortWords(splitWords(rest));
  const [name, mibFile, where] = words;
  if (!name || !mibFile || words.length !== (command ? 2 : 3) || !(command?.[0] ?? where)) throw new UserError(USAGE);
  if (!/^\w[\w.-]{0,63}$/.test(name) || isUrl(mibFile))
    throw new UserError(`a NAME has up to 64 letters, digits, dots, dashes or underscores; ${USAGE}`);
  const { cacheTime = '0', refresh, timeout, maxOutput, user } = options;
  if (user !== undefined && !command) throw new UserError('-user is for -exec only');
  const inFolder = (path: string): string => resolve(folderOf(origin), path);
  if (!isUrl(where ?? '') && WEB_OPTIONS.some((option) => option in options))
    throw new UserError('-headers, -ca and -socket are for a URL only');
  return {
    origin,
    name,
    user,
    mibFile: inFolder(mibFile),
    place: command ? { command: command.with(0, inFolder(command[0]!)) } : placeOf(where!, options, inFolder),
    // As for scripts, 0 is the default.
    cacheSeconds: parseInteger(cacheTime, '-cacheTime', -1, MAX_SECONDS) || DEFAULT_CACHE_SECONDS,
    refreshSeconds: refresh === undefined ? undefined : parseInteger(refresh, '-refresh', 1, MAX_SECONDS),
    timeoutMs: timeout === undefined ? undefined : parseTimeout(timeout, '-timeout'),
    maxOutputBytes: maxOutput === undefined ? DEFAULT_MAX_BYTES : parseMaxOutput(maxOutput, '-maxOutput'),
  };
}

/** Options may stand anywhere before -exec. */
function sortWords(all: string[]): { options: Options; words: string[]; command?: string[] } {
  const options: Options = {};
  const words: string[] = [];
  for (let word; (word = all.shift()) !== undefined;) {
    const flag = /^--?(.*)/.exec(word)?.[1]!.toLowerCase();
    if (flag === 'exec') return { options, words, command: all };
    const option = OPTIONS.find((known) => known.toLowerCase() === flag);
    if (flag === undefined) words.push(word);
    else if (!option) throw new UserError(`unknown option; this line takes -${OPTIONS.join(', -')}`);
    else if (!(options[option] = all.shift())) throw new UserError(`-${option} needs a value`);
  }
  return { options, words };
}

function placeOf(where: string, { headers, ca, socket }: Options, inFolder: (path: string) => string): Place {
  if (!isUrl(where)) return { file: inFolder(where) };
  const fault = urlFault(where);
  if (fault) throw new UserError(fault);
  const [headersFile, caFile, socketPath] = [headers, ca, socket].map((path) => path && inFolder(path));
  return { url: where, headersFile, caFile, socketPath };
}
