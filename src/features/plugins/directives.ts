import { folderOf, parseInteger } from '../../config/arguments.js';
import type { Directive, Section } from '../../config/section.js';
import { takeWord, type Word } from '../../config/words.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';

const USAGE = 'write subagent [-user USER] [-memory MB] NAME PATH [key=value...]';
const NAME = /^\w[\w.-]{0,63}$/;
const MIN_MEMORY_MB = 16;
const MAX_MEMORY_MB = 1_048_576;

export interface PluginConfig {
  readonly name: string;
  /** As typed. */
  readonly path: string;
  /** The folder of the file that names the plugin, where a relative path starts. */
  readonly folder: string;
  readonly options: Readonly<Record<string, string>>;
  readonly user?: string;
  readonly memoryMb?: number;
  readonly origin: Origin;
}

export function pluginsSection(): Section<readonly PluginConfig[]> {
  const plugins = new Map<string, PluginConfig>();
  return {
    directives: {
      subagent(directive) {
        const plugin = parsePlugin(directive);
        const first = plugins.get(plugin.name);
        if (first)
          throw new UserError(`subagent ${plugin.name} is already at ${formatOrigin(first.origin)}; rename one`);
        plugins.set(plugin.name, plugin);
      },
    },
    finish: () => [...plugins.values()],
  };
}

function parsePlugin({ rest, origin }: Directive): PluginConfig {
  let user: string | undefined;
  let memoryMb: number | undefined;
  let next = requireWord(rest);
  while (next.word.startsWith('-')) {
    const value = requireWord(next.rest);
    if (/^--?user$/i.test(next.word)) user = value.word;
    else if (/^--?memory$/i.test(next.word))
      memoryMb = parseInteger(value.word, '-memory', MIN_MEMORY_MB, MAX_MEMORY_MB);
    else throw new UserError(`unknown flag; ${USAGE}`);
    next = requireWord(value.rest);
  }
  if (!NAME.test(next.word))
    throw new UserError(`a NAME has up to 64 letters, digits, dots, dashes or underscores; ${USAGE}`);
  const path = requireWord(next.rest);
  return {
    name: next.word,
    path: path.word,
    folder: folderOf(origin),
    options: parseOptions(path.rest),
    user,
    memoryMb,
    origin,
  };
}

function requireWord(text: string): Word {
  const next = takeWord(text);
  if (!next?.word) throw new UserError(USAGE);
  return next;
}

/** A value may be a secret, so an error gives its position only. */
function parseOptions(text: string): Record<string, string> {
  const options = new Map<string, string>();
  for (let next = takeOption(text); next; next = takeOption(next.rest)) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(next.word) ?? [];
    if (key === undefined)
      throw new UserError(`option ${options.size + 1} is not key=value; quote a value that has spaces`);
    if (options.has(key)) throw new UserError(`option ${key} is given twice; remove one`);
    options.set(key, value!);
  }
  return Object.fromEntries(options);
}

/** Reads key="a b" as "key=a b", since a quote counts only at the start of a word. */
function takeOption(text: string): Word | undefined {
  return takeWord(text.replace(/^([^\s="'#]+=)(["'])/, '$2$1'));
}
