import type { ConfigWith } from '../../daemon/feature.js';
import { systemSection } from './directives.js';

export const SECTIONS = { system: systemSection };

export type Config = ConfigWith<typeof SECTIONS>;
