import type { ConfigWith } from '../../daemon/feature.js';
import { notifySection } from './directives/section.js';

export const SECTIONS = { notify: notifySection };

export type Config = ConfigWith<typeof SECTIONS>;
