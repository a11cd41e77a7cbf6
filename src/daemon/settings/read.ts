import { claimedDirectives, loadSections, type Sections } from '../../config/load.js';
import { ProblemList } from '../../config/problems.js';
import type { Report } from '../../config/section.js';
import type { Origin } from '../../util/origin.js';
import type { Feature } from '../feature.js';
import { type Config, type ConfigSources, type LoadedConfig, OWN_SECTIONS } from './config.js';
import { withKnownNames } from './host-names.js';
import { SNMPD_DIRECTIVES } from './known-directives.js';
import { inRole } from './role.js';
import { warnOfTcpWrappers } from './tcp-wrappers.js';

export async function readConfig(features: readonly Feature[], sources: ConfigSources): Promise<LoadedConfig> {
  const loaded = await loadSections(sectionsOf(features), SNMPD_DIRECTIVES, sources);
  return { ...loaded, config: Object.freeze(inRole(loaded.config, sources)) };
}

/** The configuration, with the problems that show only in the whole of it or on this host. */
export async function readForHost(
  features: readonly Feature[],
  sources: ConfigSources,
  atStart?: Config,
): Promise<LoadedConfig> {
  const loaded = await readConfig(features, sources);
  const { problems, files } = loaded;
  const report = new ProblemList();
  const whole = problems.some(({ severity }) => severity === 'fatal')
    ? undefined
    : { file: files[0] ?? 'command line' };
  let config = await withKnownNames(loaded.config, report);
  for (const feature of features) config = { ...config, ...(await feature.verify?.(config, report, whole)) };
  if (atStart && whole) warnOfFixedSettings(config, atStart, whole, report);
  await warnOfTcpWrappers(report);
  return { ...loaded, config: Object.freeze(config), problems: [...problems, ...report.list()] };
}

/** The names of the directives that have an effect, in their documented spelling. */
export function directivesOf(features: readonly Feature[]): string[] {
  return claimedDirectives(sectionsOf(features));
}

function sectionsOf(features: readonly Feature[]): typeof OWN_SECTIONS & Sections {
  return Object.assign({}, OWN_SECTIONS, ...features.map(({ sections }) => sections));
}

function warnOfFixedSettings({ daemon }: Config, { daemon: first }: Config, origin: Origin, report: Report): void {
  const changes = {
    persistentDir: daemon.persistentDir !== first.persistentDir,
    agentuser: daemon.user?.name !== first.user?.name,
    agentgroup: daemon.group?.name !== first.group?.name,
    leave_pidfile: daemon.leavePidFile !== first.leavePidFile,
  };
  for (const [name, isChanged] of Object.entries(changes))
    if (isChanged) report.warn(origin, `the change to ${name} takes effect only at the next start`);
}
