import type { ConfigSources, LoadedConfig } from '../daemon/settings/config.js';
import { directivesOf, readConfig, readForHost } from '../daemon/settings/read.js';
import { FEATURES } from '../features/index.js';

/** The configuration as the daemon with all of its features reads it. */

export const loadConfig = (sources: ConfigSources): Promise<LoadedConfig> => readConfig(FEATURES, sources);
export const loadForHost = (sources: ConfigSources): Promise<LoadedConfig> => readForHost(FEATURES, sources);
export const implementedDirectives = (): string[] => directivesOf(FEATURES);
