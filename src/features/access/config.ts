import type { ConfigWith } from '../../daemon/feature.js';
import { resolvedAccessSection } from './directives/section.js';
import { shorthandLinesSection } from './shorthand-names.js';

export const SECTIONS = {
  // Before access, which may throw on a line that still counts.
  shorthandLines: shorthandLinesSection,
  access: resolvedAccessSection,
};

export type Config = ConfigWith<typeof SECTIONS>;
