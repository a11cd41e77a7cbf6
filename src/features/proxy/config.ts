import { sourceSection } from '../../daemon/arguments/source.js';
import type { ConfigWith } from '../../daemon/feature.js';
import { proxySection } from './directives.js';

export const SECTIONS = { proxy: proxySection, proxySource: sourceSection };

export type Config = ConfigWith<typeof SECTIONS>;
