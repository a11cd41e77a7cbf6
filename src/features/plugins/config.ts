import type { ConfigWith } from '../../daemon/feature.js';
import { pluginsSection } from './directives.js';

export const SECTIONS = { plugins: pluginsSection };

export type Config = ConfigWith<typeof SECTIONS>;
