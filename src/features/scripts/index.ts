import type { Feature } from '../../daemon/feature.js';
import { withKnownUser } from '../../daemon/settings/host-names.js';
import { type Config, SECTIONS } from './config.js';
import { scriptsInUse } from './directives.js';

/** `extend`, `exec`, `pass` and `pass_persist`. */
export const scripts: Feature<Config> = {
  sections: SECTIONS,
  async verify({ scripts, modules }, report) {
    const { extend, pass } = scriptsInUse(scripts, modules);
    const isKept = await withKnownUser([...extend, ...pass], report);
    return { scripts: { ...scripts, extend: scripts.extend.filter(isKept), pass: scripts.pass.filter(isKept) } };
  },
  check: async (config, report) => (await import('./check.js')).checkScripts(config, report),
  start: async (core, config) => (await import('./part.js')).scriptsPart(core, config),
};
