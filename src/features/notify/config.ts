import { tlsSection } from '../../daemon/arguments/tls.js';
import type { ConfigWith } from '../../daemon/feature.js';
import { notifySection } from './directives/section.js';

export const SECTIONS = { notify: notifySection, tls: tlsSection };

export type Config = ConfigWith<typeof SECTIONS>;
