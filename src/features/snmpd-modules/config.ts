import type { ConfigWith } from '../../daemon/feature.js';
import { snmpdModulesSection } from './directives.js';

export const SECTIONS = { snmpdModules: snmpdModulesSection };

export type Config = ConfigWith<typeof SECTIONS>;
