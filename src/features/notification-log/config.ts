import type { ConfigWith } from '../../daemon/feature.js';
import { retainsLogsSection } from './directives.js';

export const SECTIONS = { retainsLogs: retainsLogsSection };

export type Config = ConfigWith<typeof SECTIONS>;
