import type { ConfigWith } from '../../daemon/feature.js';
import { overridesSection } from './directives.js';

export const SECTIONS = { overrides: overridesSection };

export type Config = ConfigWith<typeof SECTIONS>;
