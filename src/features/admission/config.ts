import type { ConfigWith } from '../../daemon/feature.js';
import { admissionSection } from './directives.js';

export const SECTIONS = { admission: admissionSection };

export type Config = ConfigWith<typeof SECTIONS>;
