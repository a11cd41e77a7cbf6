import { runLimitsSection } from '../../daemon/arguments/run-limits.js';
import type { ConfigWith } from '../../daemon/feature.js';
import { hostSection } from './directives/cache.js';
import { hostNetworkSection } from './directives/network.js';
import { hostSystemSection } from './directives/system.js';

export const SECTIONS = {
  host: hostSection,
  hostNetwork: hostNetworkSection,
  hostSystem: hostSystemSection,
  fixLimits: runLimitsSection,
};

export type Config = ConfigWith<typeof SECTIONS>;
