import { AFTER_ALL, compareOids, justAfter, minOid, subtreeEnd, type Oid } from '../../../protocol/oid.js';
import { obtain } from '../../util/collections.js';
import { SortedMap } from '../../util/sorted-map.js';
import { isWildcard, type FamilyRule } from './rules.js';
import type { View } from './view.js';

/** Wildcards can hide endlessly many stretches in a row. After this many, dispatch filters the rest. */
const MAX_SKIPS = 16;

/** One arc of the families' subtrees. */
class Branch {
  readonly exact = new SortedMap<number, Branch>((a, b) => a - b);
  wildcard: Branch | undefined;
  /** The family that ends here. */
  family: FamilyRule | undefined;
  /** The length of the longest included family that ends here or below. */
  longestIncluded = -1;
}

/** A view made of subtree families (RFC 3415 §2.4.2). */
export class FamilyView implements View {
  private readonly root = new Branch();
  /** End to start of each stretch in which something may be visible. */
  private readonly windows = new SortedMap<Oid, Oid>(compareOids);
  hasExactWindows = true;

  constructor(families: readonly FamilyRule[]) {
    for (const family of families) this.add(family);
    const edges = new SortedMap<Oid, boolean>(compareOids);
    markEdges(edges, this.root, [], undefined, -1);
    edges.set(AFTER_ALL, false);
    let start: Oid | undefined;
    for (const { key, value: open } of edges.from([])) {
      if (!open && start) this.windows.set(key, start);
      start = open ? (start ?? key) : undefined;
    }
  }

  /** The family that decides about `name`. */
  familyOf(name: Oid): FamilyRule | undefined {
    return bestFamily(this.root, name, 0);
  }

  includes(name: Oid): boolean {
    return this.familyOf(name)?.included === true;
  }

  windowFrom(from: Oid): { start: Oid; end: Oid } | undefined {
    for (let at = from, skips = 0; ; skips++) {
      const window = this.windows.ceiling(at, false);
      if (!window) return undefined;
      const start = compareOids(at, window.value) > 0 ? at : window.value;
      if (this.hasExactWindows || skips === MAX_SKIPS || this.includes(start)) return { start, end: window.key };
      at = nextCandidate(this.root, start, 0, this.familyOf(start)?.subtree.length ?? 0);
    }
  }

  private add(family: FamilyRule): void {
    let branch = this.root;
    for (let depth = 0; ; depth++) {
      if (family.included) branch.longestIncluded = Math.max(branch.longestIncluded, family.subtree.length);
      if (depth === family.subtree.length) break;
      const wild = isWildcard(family.mask, depth);
      this.hasExactWindows &&= !wild;
      branch = wild
        ? (branch.wildcard ??= new Branch())
        : obtain(branch.exact, family.subtree[depth]!, () => new Branch());
    }
    branch.family = stronger(branch.family, family);
  }
}

/** The longer subtree wins, then the greater. Between equals, which only a file can hold, the exclusion does. */
function stronger(a: FamilyRule | undefined, b: FamilyRule | undefined): FamilyRule | undefined {
  if (!a || !b) return a ?? b;
  const order = a.subtree.length - b.subtree.length || compareOids(a.subtree, b.subtree);
  return order > 0 || (order === 0 && (!a.included || b.included)) ? a : b;
}

function bestFamily(from: Branch, name: Oid, fromDepth: number): FamilyRule | undefined {
  let best: FamilyRule | undefined;
  for (let branch: Branch | undefined = from, depth = fromDepth; branch; depth++) {
    best = stronger(best, branch.family);
    if (depth === name.length) break;
    if (branch.wildcard) best = stronger(best, bestFamily(branch.wildcard, name, depth + 1));
    branch = branch.exact.get(name[depth]!);
  }
  return best;
}

/**
 * Notes where stretches open and close, going by the arcs before each family's first wildcard. Wildcard
 * exclusions close none: only `nextCandidate` skips them.
 */
function markEdges(
  edges: SortedMap<Oid, boolean>,
  branch: Branch,
  path: Oid,
  inherited: FamilyRule | undefined,
  inheritedWild: number,
): void {
  const family = branch.family ?? inherited;
  const longestWild = Math.max(inheritedWild, branch.wildcard?.longestIncluded ?? -1);
  const open = family?.included === true || longestWild >= (family?.subtree.length ?? 0);
  edges.set(path, open);
  for (const { key: arc, value: child } of branch.exact.from(0)) {
    const childPath = [...path, arc];
    markEdges(edges, child, childPath, family, longestWild);
    edges.set(subtreeEnd(childPath), open);
  }
}

/**
 * The first name after the hidden `name` that may be visible: where the exclusion that hides it ends (`hiddenAt` arcs
 * deep, or 0 if no family matches), or where an included family next comes into reach.
 */
function nextCandidate(branch: Branch, name: Oid, depth: number, hiddenAt: number): Oid {
  const exclusionEnd = subtreeEnd(name.slice(0, hiddenAt));
  if (branch.longestIncluded < hiddenAt) return exclusionEnd;
  if (depth === name.length) return justAfter(name);
  const arc = name[depth]!;
  const sibling = branch.exact.ceiling(arc, false);
  const candidates = [exclusionEnd];
  if (sibling) candidates.push([...name.slice(0, depth), sibling.key]);
  if (branch.wildcard && branch.wildcard.longestIncluded >= hiddenAt)
    candidates.push(subtreeEnd(name.slice(0, depth + 1)));
  for (const child of [branch.exact.get(arc), branch.wildcard]) {
    if (child) candidates.push(nextCandidate(child, name, depth + 1, hiddenAt));
  }
  return candidates.reduce(minOid);
}
