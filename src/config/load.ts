import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { agentxSection } from '../daemon/settings/agentx.js';
import { daemonSection, type Role } from '../daemon/settings/daemon.js';
import { listenSection } from '../daemon/settings/listen.js';
import { modulesSection } from '../daemon/settings/modules.js';
import { inRole } from '../daemon/settings/role.js';
import { usmSection } from '../daemon/settings/usm.js';
import { resolvedAccessSection } from '../features/access/directives/section.js';
import { shorthandLinesSection } from '../features/access/shorthand-names.js';
import { hostSection } from '../features/host/directives/cache.js';
import { hostNetworkSection } from '../features/host/directives/network.js';
import { hostSystemSection } from '../features/host/directives/system.js';
import { notifySection } from '../features/notify/directives/section.js';
import { overridesSection } from '../features/overrides/directives.js';
import { pluginsSection } from '../features/plugins/directives.js';
import { proxySection } from '../features/proxy/directives.js';
import { scriptsSection } from '../features/scripts/directives.js';
import { systemSection } from '../features/system/directives.js';
import { obtain } from '../util/collections.js';
import { FileReader, INCLUDE_DIRECTIVES } from './file-reader.js';
import { ProblemList } from './problems.js';
import { findDefaultFiles } from './search-path.js';
import type { Directive, Origin, Problem, Report, Section, SectionFactory } from './section.js';
import { reportUnclaimed, restrictsAccess } from './unclaimed.js';

/**
 * Every topic of the configuration. A line here adds its key to Config, and makes its directives implemented.
 * A section that has names to look up may finish with a promise.
 */
const SECTIONS = {
  listen: listenSection,
  system: systemSection,
  agentx: agentxSection,
  daemon: daemonSection,
  modules: modulesSection,
  host: hostSection,
  hostNetwork: hostNetworkSection,
  hostSystem: hostSystemSection,
  overrides: overridesSection,
  plugins: pluginsSection,
  scripts: scriptsSection,
  // Before access, which may throw on a line that still counts.
  shorthandLines: shorthandLinesSection,
  access: resolvedAccessSection,
  usm: usmSection,
  notify: notifySection,
  proxy: proxySection,
} satisfies Record<string, SectionFactory<unknown>>;

/** A reload shares the thread with requests, which get their turn after this many lines. */
const LINES_PER_TURN = 200;

export type Config = {
  readonly [Key in keyof typeof SECTIONS]: (typeof SECTIONS)[Key] extends SectionFactory<infer Value>
    ? Awaited<Value>
    : never;
};

export interface ConfigSources extends Role {
  readonly files: readonly string[];
  /** Whether the default files are read before `files`. */
  readonly useDefaults: boolean;
  /** Applied last, so that they win. */
  readonly commandLine: readonly Directive[];
}

export interface LoadedConfig {
  /** Without the lines that have errors. Not to be used when one of the problems is fatal. */
  readonly config: Config;
  readonly problems: Problem[];
  /** Those that were read, in order. */
  readonly files: string[];
  /** The line as it was read. It may hold a secret. */
  textAt(origin: Origin): string | undefined;
}

export async function loadConfig(sources: ConfigSources): Promise<LoadedConfig> {
  const report = new ProblemList();
  const sections = openSections(report);
  const handlers = handlersOf(sections, 'directives');
  const critical = handlersOf(sections, 'critical');
  const implemented = implementedDirectives();
  const defaults = sources.useDefaults ? await findDefaultFiles(sources.name) : [];
  // snmp.conf also serves the client tools, whose settings are no concern of an agent.
  const sharedFiles = defaults.filter(({ context }) => context !== 'snmpd').map(({ path }) => path);

  const skip = (directive: Directive): void => {
    const name = directive.name.toLowerCase();
    if (handlers.has(name)) for (const hear of critical.get(name) ?? []) hear(directive);
    else if (restrictsAccess(directive)) report.fatal(directive.origin, 'skipping the line could widen access');
  };
  let lines = 0;
  const take = async (directive: Directive): Promise<void> => {
    if (++lines % LINES_PER_TURN === 0) await nextTurn();
    const claims = handlers.get(directive.name.toLowerCase());
    if (claims) for (const handle of claims) handle(directive);
    else if (!sharedFiles.includes(directive.origin.file) || restrictsAccess(directive)) {
      const meant = reportUnclaimed(directive, implemented, report);
      if (meant) skip(meant);
    }
  };
  const reader = new FileReader(report, take, skip, sources.name);
  for (const { path, context } of defaults) await reader.readFile(path, context);
  for (const path of sources.files) await reader.readFile(resolve(path), 'snmpd');
  for (const directive of sources.commandLine) await reader.take({ ...directive, context: 'snmpd' });

  const config: Record<string, unknown> = {};
  for (const [key, section] of sections) config[key] = await section.finish();
  const split = new Map<string, string[] | undefined>();
  return {
    config: Object.freeze(inRole(config as Config, sources)),
    problems: report.list(),
    files: reader.files,
    textAt: ({ file, line = 0 }) => obtain(split, file, () => reader.texts.get(file)?.split('\n'))?.[line - 1],
  };
}

/** The names of the directives that have an effect, in their documented spelling. */
export function implementedDirectives(): string[] {
  const claimed = openSections(new ProblemList()).flatMap(([, section]) => Object.keys(section.directives));
  return [...new Set([...INCLUDE_DIRECTIVES, ...claimed])].filter((name) => !name.startsWith('-'));
}

function openSections(report: Report): [string, Section<unknown>][] {
  return Object.entries<SectionFactory<unknown>>(SECTIONS).map(([key, factory]) => [key, factory(report)]);
}

/** Several sections may claim one directive, and each then hears it. */
function handlersOf(
  sections: readonly [string, Section<unknown>][],
  kind: 'directives' | 'critical',
): Map<string, ((directive: Directive) => void)[]> {
  const handlers = new Map<string, ((directive: Directive) => void)[]>();
  for (const [name, handle] of sections.flatMap(([, section]) => Object.entries(section[kind] ?? {}))) {
    handlers.set(name.toLowerCase(), [...(handlers.get(name.toLowerCase()) ?? []), handle]);
  }
  return handlers;
}
