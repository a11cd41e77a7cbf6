import type { ConfigWith } from '../../daemon/feature.js';
import { logMatchSection } from './directives.js';

export const SECTIONS = { logMatches: logMatchSection };

export type Config = ConfigWith<typeof SECTIONS>;
