import type { Loaded, Sources, ValuesOf } from '../../config/load.js';
import { agentxSection } from './agentx.js';
import { daemonSection, type Role } from './daemon.js';
import { listenSection } from './listen.js';
import { modulesSection } from './modules.js';
import { usmSection } from './usm.js';

/** What the daemon needs before any feature starts. */
export const OWN_SECTIONS = {
  listen: listenSection,
  agentx: agentxSection,
  daemon: daemonSection,
  modules: modulesSection,
  usm: usmSection,
};

/** The features' keys are in it too, but each feature sees only its own. */
export type Config = ValuesOf<typeof OWN_SECTIONS>;
export type ConfigSources = Sources & Role;
export type LoadedConfig = Loaded<Config>;
