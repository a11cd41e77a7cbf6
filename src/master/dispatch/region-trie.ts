import { AFTER_ALL, MAX_ARC, type Oid } from '../../../protocol/oid.js';
import { highestArc, rankOf, type Region } from '../../shared/region.js';
import { Edges } from './edges.js';

/** Bounds the edges that a look-up follows from one node. Equal ranges, such as a table's rows, share one edge. */
export const MAX_OVERLAPPING_RANGES = 128;

const NONE: readonly Region[] = [];

class Node {
  /** Those that end here, best priority first. */
  regions = NONE;
  edges: Edges<Node> | undefined;
}

/** The regions of one context. A range is one edge of the trie, however wide. */
export class RegionTrie {
  private readonly root = new Node();

  get isEmpty(): boolean {
    return this.root.edges === undefined;
  }

  add(region: Region): void {
    let node = this.root;
    region.subtree.forEach((low, depth) => {
      const high = highestArc(region, depth);
      let edge = node.edges?.exactly(low, high);
      if (!edge) (node.edges ??= new Edges()).add((edge = { low, high, node: new Node() }));
      node = edge.node;
    });
    node.regions = node.regions.concat(region).sort((a, b) => a.priority - b.priority);
  }

  remove(region: Region): void {
    removeBelow(this.root, region, 0);
  }

  /** A region of the same priority that shares a subtree with this one (RFC 2741 §7.1.4). */
  duplicateOf(region: Region): Region | undefined {
    return duplicateBelow(this.root, region, 0);
  }

  /** Whether the region's range would overlap too many different ones. */
  isCrowded(region: Region): boolean {
    const depth = region.rangeSubid - 1;
    if (depth < 0) return false;
    let edges = this.root.edges;
    for (const arc of region.subtree.slice(0, depth)) edges = edges?.exactly(arc, arc)?.node.edges;
    const low = region.subtree[depth]!;
    if (!edges || edges.exactly(low, region.upperBound)) return false;
    return [...edges.spansWithin(low, region.upperBound)].some((span) => span.length >= MAX_OVERLAPPING_RANGES);
  }

  /** The authoritative region (RFC 2741 §7.1.4.1). An instance holds its own name only. */
  owner(name: Oid): Region | undefined {
    return ownerBelow(this.root, name, 0, undefined);
  }

  /** Every region that holds the name, the authoritative one first. */
  holders(name: Oid): Region[] {
    return this.levels(name)
      .flat()
      .flatMap((node) => node.regions.filter((region) => holds(region, name.length)))
      .sort(byAuthority);
  }

  /** The first name after `name` at which a registered subtree starts; AFTER_ALL if there is none. */
  nextStart(name: Oid): Oid {
    const levels = this.levels(name);
    for (let depth = levels.length - 1; depth >= 0; depth--) {
      let nodes = levels[depth]!;
      let arc = firstArc(nodes, depth < name.length ? name[depth]! + 1 : 0);
      if (arc > MAX_ARC) continue;
      const start = name.slice(0, depth);
      for (; ; arc = firstArc(nodes, 0)) {
        start.push(arc);
        nodes = children(nodes, arc);
        if (nodes.some((node) => node.regions.length > 0)) return start;
      }
    }
    return AFTER_ALL;
  }

  /** Where `name` runs along ranges: from `name[depth]` up to `endArc`, every arc has the same regions below it. */
  repetitionAt(name: Oid): { readonly depth: number; readonly endArc: number } | undefined {
    const levels = this.levels(name);
    for (let depth = 0; depth + 1 < levels.length; depth++) {
      const arc = name[depth]!;
      const endArc = Math.min(...levels[depth]!.map((node) => node.edges?.spanEnd(arc) ?? MAX_ARC + 1));
      if (endArc > arc + 1) return { depth, endArc };
    }
    return undefined;
  }

  /**
   * The regions of each subtree from this one on, shorter subtrees first, and each list by priority. Many lists are
   * empty, so that the caller can give way in a long search.
   */
  *regionsFrom(subtree: Oid): Generator<readonly Region[]> {
    let from = subtree;
    while ((yield* regionsBelow([this.root], from, 0)) || from === subtree)
      from = Array.from({ length: from.length + 1 }, () => 0);
  }

  /** For each depth, the nodes that the name's first arcs lead to. */
  private levels(name: Oid): Node[][] {
    const levels = [[this.root]];
    for (let depth = 0; depth < name.length; depth++) {
      const nodes = children(levels[depth]!, name[depth]!);
      if (nodes.length === 0) break;
      levels.push(nodes);
    }
    return levels;
  }
}

/** Those with as many arcs as `from`. A range stands at its lowest arc. Returns whether the trie is that deep. */
function* regionsBelow(nodes: readonly Node[], from: Oid, depth: number): Generator<readonly Region[], boolean> {
  let isReached = depth === from.length;
  yield isReached ? nodes.flatMap(({ regions }) => regions).sort((a, b) => a.priority - b.priority) : [];
  for (let arc = from[depth] ?? Infinity; arc <= MAX_ARC;) {
    const starting = nodes.flatMap(({ edges }) => edges?.at(arc).filter(({ low }) => low === arc) ?? []);
    const rest = arc === from[depth] ? from : from.map(() => 0);
    const below = starting.map(({ node }) => node);
    if (below.length > 0 && (yield* regionsBelow(below, rest, depth + 1))) isReached = true;
    arc = Math.min(...nodes.map(({ edges }) => edges?.spanEnd(arc) ?? Infinity));
  }
  return isReached;
}

function children(nodes: readonly Node[], arc: number): Node[] {
  const found: Node[] = [];
  for (const { edges } of nodes) {
    if (edges) for (const edge of edges.at(arc)) found.push(edge.node);
  }
  return found;
}

function firstArc(nodes: readonly Node[], from: number): number {
  let first = MAX_ARC + 1;
  for (const { edges } of nodes) {
    if (edges) first = Math.min(first, edges.firstFrom(from));
  }
  return first;
}

function holds(region: Region, nameLength: number): boolean {
  return !region.instance || region.subtree.length === nameLength;
}

function byAuthority(a: Region, b: Region): number {
  return rankOf(b) - rankOf(a) || a.priority - b.priority || (b.rank ?? 0) - (a.rank ?? 0);
}

function ownerBelow(node: Node, name: Oid, depth: number, bestSoFar: Region | undefined): Region | undefined {
  let best = bestSoFar;
  for (const region of node.regions) {
    if (holds(region, name.length) && (!best || byAuthority(region, best) < 0)) best = region;
  }
  if (node.edges && depth < name.length) {
    for (const edge of node.edges.at(name[depth]!)) best = ownerBelow(edge.node, name, depth + 1, best);
  }
  return best;
}

function duplicateBelow(node: Node, region: Region, depth: number): Region | undefined {
  if (depth === region.subtree.length)
    return node.regions.find((other) => other.priority === region.priority && rankOf(other) === rankOf(region));
  if (!node.edges) return undefined;
  const low = region.subtree[depth]!;
  const high = highestArc(region, depth);
  for (const edge of low === high ? node.edges.at(low) : new Set([...node.edges.spansWithin(low, high)].flat())) {
    const duplicate = duplicateBelow(edge.node, region, depth + 1);
    if (duplicate) return duplicate;
  }
  return undefined;
}

/** Prunes as it returns, so that every node leads to a region. */
function removeBelow(node: Node, region: Region, depth: number): void {
  if (depth === region.subtree.length) {
    node.regions = node.regions.filter((other) => other !== region);
    return;
  }
  const edge = node.edges?.exactly(region.subtree[depth]!, highestArc(region, depth));
  if (!edge) return;
  removeBelow(edge.node, region, depth + 1);
  if (edge.node.regions.length > 0 || edge.node.edges) return;
  node.edges!.remove(edge);
  if (node.edges!.isEmpty) node.edges = undefined;
}
