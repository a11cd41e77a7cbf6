import { type Config, type ConfigSources, loadConfig, type LoadedConfig } from '../../config/load.js';
import { ProblemList } from '../../config/problems.js';
import type { Origin, Report } from '../../config/section.js';
import { missingPluginFile } from '../../sdk/plugin/missing-file.js';
import { withKnownNames } from './host-names.js';
import { warnOfTcpWrappers } from './tcp-wrappers.js';

/** The configuration, with the problems that show only in the whole of it or on this host. */
export async function loadForHost(sources: ConfigSources, atStart?: Config): Promise<LoadedConfig> {
  const loaded = await loadConfig(sources);
  const { problems, files } = loaded;
  const report = new ProblemList();
  const whole: Origin = { file: files.at(0) ?? 'command line' };
  const config = await withKnownNames(loaded.config, report);
  if (!problems.some(({ severity }) => severity === 'fatal')) warnOfNoAccess(config, whole, report);
  if (atStart) warnOfFixedSettings(config, atStart, whole, report);
  warnOfMissingPlugins(config, report);
  await warnOfTcpWrappers(report);
  return { ...loaded, config, problems: [...problems, ...report.list()] };
}

function warnOfNoAccess({ access, daemon }: Config, origin: Origin, report: Report): void {
  if (access.groups.length > 0 || daemon.isSubagent) return;
  report.warn(origin, 'no line grants access, so every request is refused; add rouser or rocommunity');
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

/** A warning only, since the plugin is tried again until its file is there. */
function warnOfMissingPlugins({ plugins }: Config, report: Report): void {
  for (const { path, folder, origin } of plugins) {
    const file = missingPluginFile(path, folder);
    if (file) report.warn(origin, `cannot find ${file}; check the path`);
  }
}
