import type { ConfigWith } from '../../daemon/feature.js';
import { tablesSection } from './directives.js';

export const SECTIONS = { tables: tablesSection };

export type Config = ConfigWith<typeof SECTIONS>;
