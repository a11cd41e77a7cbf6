import type { ConfigWith } from '../../daemon/feature.js';
import { sourcesSection } from './directives.js';

export const SECTIONS = { sources: sourcesSection };

export type Config = ConfigWith<typeof SECTIONS>;
