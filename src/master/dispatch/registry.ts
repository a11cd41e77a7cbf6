import { AFTER_ALL, compareOids, justAfter, MAX_ARC, minOid, type Oid, subtreeEnd } from '../../../protocol/oid.js';
import type { Backend } from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import { Leases } from './leases.js';
import { RegionTrie } from './region-trie.js';

/** A stretch of names [start, end) for which one backend is authoritative. */
export interface Segment {
  /** The region that holds `start`. */
  readonly region: Region;
  readonly start: Oid;
  readonly end: Oid;
  readonly timeoutSeconds: number;
}

/** The rest of a wide range, and the regions that are authoritative somewhere in it. */
export interface WideRange {
  readonly end: Oid;
  readonly regions: readonly Region[];
}

export type Refusal = { readonly reason: 'duplicate'; readonly owner: Region } | { readonly reason: 'crowded' };

/** A segment, and the question that it answers for every name from its start to `firstPartEnd`. */
interface Found {
  readonly context: string;
  readonly maxParts: number;
  readonly firstPartEnd: Oid;
  readonly segment: Segment;
}

/** A narrower range is simply stepped through. */
const WIDE_RANGE_ARCS = 64;

/** Who serves which names, in every context (RFC 2741 §7.1.4). */
export class Registry {
  /** Hears of every change. */
  watcher: { added(region: Region): void; removed(region: Region): void } | undefined;
  readonly leases = new Leases();
  private readonly contexts = new Map([['', new RegionTrie()]]);
  private readonly builtIn = new RegionTrie();
  /** A walk asks for the same segment again and again. Any change drops it. */
  private lastFound: Found | undefined;

  /** A context exists for as long as something is registered in it. */
  hasContext(context: string): boolean {
    return this.contexts.has(context);
  }

  contextNames(): string[] {
    return [...this.contexts.keys()];
  }

  add(region: Region): Refusal | undefined {
    const trie = this.contexts.get(region.context) ?? new RegionTrie();
    const owner = trie.duplicateOf(region);
    if (owner) return { reason: 'duplicate', owner };
    if (trie.isCrowded(region)) return { reason: 'crowded' };
    trie.add(region);
    if (region.rank) this.builtIn.add(region);
    this.lastFound = undefined;
    this.contexts.set(region.context, trie);
    this.watcher?.added(region);
    return undefined;
  }

  remove(region: Region): void {
    const trie = this.contexts.get(region.context);
    trie?.remove(region);
    this.leases.end(region.backend);
    if (region.rank) this.builtIn.remove(region);
    this.lastFound = undefined;
    if (trie?.isEmpty && region.context !== '') this.contexts.delete(region.context);
    this.watcher?.removed(region);
  }

  owner(context: string, name: Oid): Region | undefined {
    return this.contexts.get(context)?.owner(name);
  }

  /** The built-in region that holds the name, authoritative or not. */
  builtInAt(context: string, name: Oid): Region | undefined {
    return context === '' ? this.builtIn.owner(name) : undefined;
  }

  /** Every region that holds the name: the authoritative one, then those that it hides. */
  holders(context: string, name: Oid): Region[] {
    return this.contexts.get(context)?.holders(name) ?? [];
  }

  /** The first segment at or after `from`. It joins up to `maxParts` touching stretches of one backend. */
  segmentFrom(context: string, from: Oid, maxParts = 1): Segment | undefined {
    const last = this.lastFound;
    if (last?.context === context && last.maxParts === maxParts) {
      const { region, start, end, timeoutSeconds } = last.segment;
      if (compareOids(start, from) <= 0 && compareOids(from, last.firstPartEnd) < 0)
        return { region, start: from, end, timeoutSeconds };
    }
    const trie = this.contexts.get(context);
    if (!trie) return undefined;
    const owner = trie.owner(from);
    const start = owner ? from : trie.nextStart(from);
    const region = owner ?? trie.owner(start);
    if (!region) return undefined;
    const firstPartEnd = partEnd(trie, region, start);
    let end = firstPartEnd;
    let { timeoutSeconds } = region;
    for (let parts = 1; parts < maxParts; parts++) {
      const next = trie.owner(end);
      if (next?.backend !== region.backend || next.priority !== region.priority) break;
      end = partEnd(trie, next, end);
      timeoutSeconds = Math.max(timeoutSeconds, next.timeoutSeconds);
    }
    const segment = { region, start, end, timeoutSeconds };
    this.lastFound = { context, maxParts, firstPartEnd, segment };
    return segment;
  }

  /** A range can hold billions of empty segments. This tells a walk whom to ask in order to skip them. */
  wideRangeAt(context: string, name: Oid): WideRange | undefined {
    const repetition = this.contexts.get(context)?.repetitionAt(name);
    if (!repetition || repetition.endArc - name[repetition.depth]! < WIDE_RANGE_ARCS) return undefined;
    const parent = name.slice(0, repetition.depth);
    const sample = name.slice(0, repetition.depth + 1);
    const sampleEnd = subtreeEnd(sample);
    const regions = new Map<Backend, Region>();
    let segment = this.segmentFrom(context, sample);
    while (segment && compareOids(segment.start, sampleEnd) < 0) {
      regions.set(segment.region.backend, segment.region);
      segment = segment.end === AFTER_ALL ? undefined : this.segmentFrom(context, segment.end);
    }
    const end = repetition.endArc > MAX_ARC ? subtreeEnd(parent) : [...parent, repetition.endArc];
    return { end, regions: [...regions.values()] };
  }
}

/** Whatever starts inside the owner's subtree may take over. */
function partEnd(trie: RegionTrie, owner: Region, name: Oid): Oid {
  if (owner.instance) return justAfter(name);
  return minOid(subtreeEnd(name.slice(0, owner.subtree.length)), trie.nextStart(name));
}
