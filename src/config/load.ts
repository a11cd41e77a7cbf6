import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { closestWord } from '../util/closest-word.js';
import { obtain } from '../util/collections.js';
import type { Origin } from '../util/origin.js';
import { FileReader, INCLUDE_DIRECTIVES } from './file-reader.js';
import { ProblemList } from './problems.js';
import { findDefaultFiles } from './search-path.js';
import type { Directive, Problem, Report, Section, SectionFactory, Vocabulary } from './section.js';
import { reportUnclaimed, restrictsAccess } from './unclaimed.js';

/** A reload shares the thread with requests, which get their turn after this many lines. */
const LINES_PER_TURN = 200;

/** Each gives one key of the result. A section that has names to look up may finish with a promise. */
export type Sections = Readonly<Record<string, SectionFactory<unknown>>>;

export type ValuesOf<Given extends Sections> = {
  readonly [Key in keyof Given]: Given[Key] extends SectionFactory<infer Value> ? Awaited<Value> : never;
};

export interface Sources {
  /** Stands for `snmpd` in the names of the default files. */
  readonly name?: string;
  readonly files: readonly string[];
  /** Whether the default files are read before `files`. */
  readonly useDefaults: boolean;
  /** Applied last, so that they win. */
  readonly commandLine: readonly Directive[];
}

export interface Loaded<Config> {
  /** Without the lines that have errors. Not to be used when one of the problems is fatal. */
  readonly config: Config;
  readonly problems: Problem[];
  /** Those that were read, in order. */
  readonly files: string[];
  /** The line as it was read. It may hold a secret. */
  textAt(origin: Origin): string | undefined;
}

export async function loadSections<Given extends Sections>(
  given: Given,
  vocabulary: Vocabulary,
  sources: Sources,
): Promise<Loaded<ValuesOf<Given>>> {
  const report = new ProblemList();
  const sections = openSections(given, report);
  const handlers = handlersOf(sections, 'directives');
  const critical = handlersOf(sections, 'critical');
  const overheard = handlersOf(sections, 'overheard');
  const implemented = claimedDirectives(given);
  const defaults = sources.useDefaults ? await findDefaultFiles(sources.name) : [];
  // snmp.conf also serves the client tools, whose settings are no concern of an agent.
  const sharedFiles = defaults.filter(({ context }) => context !== 'snmpd').map(({ path }) => path);
  const guards = [...critical.keys()].filter((name) => vocabulary.get(name)?.context === 'snmp');
  const matters = (directive: Directive): boolean =>
    !sharedFiles.includes(directive.origin.file) ||
    restrictsAccess(directive, vocabulary) ||
    (!vocabulary.has(directive.name.toLowerCase()) && !!closestWord(directive.name.split(/[=:]/)[0]!, guards));

  const skip = (directive: Directive): void => {
    const name = directive.name.toLowerCase();
    if (handlers.has(name)) for (const hear of critical.get(name) ?? []) hear(directive);
    else if (restrictsAccess(directive, vocabulary))
      report.fatal(directive.origin, 'skipping the line could widen access');
  };
  let lines = 0;
  const take = async (directive: Directive): Promise<void> => {
    if (++lines % LINES_PER_TURN === 0) await nextTurn();
    for (const hear of overheard.get(directive.name.toLowerCase()) ?? []) hear(directive);
    const claims = handlers.get(directive.name.toLowerCase());
    if (claims) for (const handle of claims) handle(directive);
    else if (matters(directive)) {
      const meant = reportUnclaimed(directive, vocabulary, implemented, report);
      if (meant) skip(meant);
    }
  };
  const reader = new FileReader(vocabulary, report, take, skip, sources.name);
  for (const { path, context } of defaults) await reader.readFile(path, context);
  for (const path of sources.files) await reader.readFile(resolve(path), 'snmpd');
  for (const directive of sources.commandLine) await reader.take({ ...directive, context: 'snmpd' });

  const config: Record<string, unknown> = {};
  for (const [key, section] of sections) config[key] = await section.finish();
  const split = new Map<string, string[] | undefined>();
  return {
    config: config as ValuesOf<Given>,
    problems: report.list(),
    files: reader.files,
    textAt: ({ file, line = 0 }) => obtain(split, file, () => reader.texts.get(file)?.split('\n'))?.[line - 1],
  };
}

/** The names of the directives that have an effect, in their documented spelling. */
export function claimedDirectives(given: Sections): string[] {
  const claimed = openSections(given, new ProblemList()).flatMap(([, section]) => Object.keys(section.directives));
  return [...new Set([...INCLUDE_DIRECTIVES, ...claimed])].filter((name) => !name.startsWith('-'));
}

function openSections(given: Sections, report: Report): [string, Section<unknown>][] {
  return Object.entries(given).map(([key, factory]) => [key, factory(report)]);
}

/** Several sections may claim one directive, and each then hears it. */
function handlersOf(
  sections: readonly [string, Section<unknown>][],
  kind: 'directives' | 'critical' | 'overheard',
): Map<string, ((directive: Directive) => void)[]> {
  const handlers = new Map<string, ((directive: Directive) => void)[]>();
  for (const [name, handle] of sections.flatMap(([, section]) => Object.entries(section[kind] ?? {}))) {
    handlers.set(name.toLowerCase(), [...(handlers.get(name.toLowerCase()) ?? []), handle]);
  }
  return handlers;
}
