import { sourceSection } from '../../daemon/arguments/source.js';
import { tlsSection } from '../../daemon/arguments/tls.js';
import type { ConfigWith } from '../../daemon/feature.js';
import { proxySection } from './directives.js';

export const SECTIONS = { proxy: proxySection, proxySource: sourceSection, tls: tlsSection };

export type Config = ConfigWith<typeof SECTIONS>;
