import type { RegionSpec } from '../../protocol/agentx/pdu.js';
import type { Backend } from './backend.js';

export const DEFAULT_PRIORITY = 127;

export interface Region extends RegionSpec {
  readonly backend: Backend;
  /** Only a built-in region has one. It competes as if its subtree had this many arcs, and wins a tie. */
  readonly rank?: number;
}

export function rankOf(region: Region): number {
  return region.rank ?? region.subtree.length;
}

/** The highest arc that a region allows at `depth` (from 0). The lowest is the subtree's own. */
export function highestArc({ subtree, rangeSubid, upperBound }: RegionSpec, depth: number): number {
  return depth === rangeSubid - 1 ? upperBound : subtree[depth]!;
}

/** For example `.1.3.6.1.2.1.2.2.1.[1-22].7 in context "lab"`. */
export function formatRegion({ context, subtree, rangeSubid, upperBound }: RegionSpec): string {
  const arcs = subtree.map((arc, depth) => (depth === rangeSubid - 1 ? `[${arc}-${upperBound}]` : arc));
  return `.${arcs.join('.')}${context ? ` in context ${JSON.stringify(context)}` : ''}`;
}
