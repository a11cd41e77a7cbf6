import { fileFault } from '../../config/file-fault.js';
import type { Feature } from '../../daemon/feature.js';
import { withKnownUser } from '../../daemon/settings/host-names.js';
import { missingPluginFile } from '../../sdk/plugin/missing-file.js';
import { formatOrigin } from '../../util/origin.js';
import { type Config, SECTIONS } from './config.js';

/** The `subagent` lines. */
export const plugins: Feature<Config> = {
  sections: SECTIONS,
  async verify({ plugins }, report) {
    const kept = plugins.filter(await withKnownUser(plugins, report));
    for (const { path, folder, origin } of kept) {
      // A warning only, since the plugin is tried again until its file is there.
      const file = missingPluginFile(path, folder);
      const fault = file && (await fileFault(file));
      if (fault) report.warn(origin, fault);
    }
    return { plugins: kept };
  },
  check: ({ plugins }) => ({
    Plugins: plugins.map(({ origin, name, path, user }) => [
      formatOrigin(origin),
      name,
      path,
      user ? `as user ${user}` : '',
    ]),
  }),
  isUsed: ({ plugins }) => plugins.length > 0,
  statusTables: ['plugins'],
  start: async (core) => (await import('./part.js')).pluginsPart(core),
};
