import type { ConfigWith } from '../../daemon/feature.js';
import { scriptsSection } from './directives.js';

export const SECTIONS = { scripts: scriptsSection };

export type Config = ConfigWith<typeof SECTIONS>;
