import { AFTER_ALL, compareOids, justAfter, MAX_ARC, minOid, type Oid, subtreeEnd } from '../../../protocol/oid.js';
import type { Backend } from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import { Leases } from './leases.js';
import { RegionTrie } from './region-trie.js';

/** A stretch of names [start, end) in which no other backend is authoritative. */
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

/** A stretch of names with one authoritative region. */
interface Part {
  readonly region: Region;
  readonly start: Oid;
  readonly end: Oid;
  /** The first at or after `end`, once it is known; null if there is none. */
  next?: Part | null;
}

const MAX_REMEMBERED_PARTS = 1024;
/** A narrower range is simply stepped through. */
const WIDE_RANGE_ARCS = 64;

/** Who serves which names, in every context (RFC 2741 §7.1.4). */
export class Registry {
  /** Hears of every change. */
  watcher: { added(region: Region): void; removed(region: Region): void } | undefined;
  readonly leases = new Leases();
  private readonly contexts = new Map([['', new RegionTrie()]]);
  private readonly builtIn = new RegionTrie();
  /** Walks pass the same way again and again, so it is remembered until something changes. */
  private readonly parts = new Map<Region, Part>();
  private lastPart: Part | undefined;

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
    this.changed(region);
    this.contexts.set(region.context, trie);
    this.watcher?.added(region);
    return undefined;
  }

  remove(region: Region): void {
    const trie = this.contexts.get(region.context);
    trie?.remove(region);
    if (region.rank) this.builtIn.remove(region);
    this.changed(region);
    if (trie?.isEmpty && region.context !== '') this.contexts.delete(region.context);
    this.watcher?.removed(region);
  }

  owner(context: string, name: Oid): Region | undefined {
    return this.contexts.get(context)?.owner(name);
  }

  /** See `RegionTrie.regionsFrom`. */
  regionsFrom(context: string, subtree: Oid): Iterable<readonly Region[]> {
    return this.contexts.get(context)?.regionsFrom(subtree) ?? [];
  }

  /** The built-in region that holds the name, authoritative or not. */
  builtInAt(context: string, name: Oid): Region | undefined {
    return context === '' ? this.builtIn.owner(name) : undefined;
  }

  /** Every region that holds the name: the authoritative one, then those that it hides. */
  holders(context: string, name: Oid): Region[] {
    return this.contexts.get(context)?.holders(name) ?? [];
  }

  /** The first segment at or after `from`. It joins up to `maxParts` stretches of one backend that follow each other. */
  segmentFrom(context: string, from: Oid, maxParts = 1): Segment | undefined {
    const first = this.partFrom(context, from);
    if (!first) return undefined;
    const { region } = first;
    const { backend, priority } = region;
    let last = first;
    let { timeoutSeconds } = region;
    for (let count = 1; count < maxParts; count++) {
      const next = this.partAfter(last);
      if (next?.region.backend !== backend || next.region.priority !== priority) break;
      if (next.start !== last.end && !backend.isConfined) break;
      last = next;
      timeoutSeconds = Math.max(timeoutSeconds, next.region.timeoutSeconds);
    }
    this.lastPart = last;
    return { region, start: compareOids(first.start, from) > 0 ? first.start : from, end: last.end, timeoutSeconds };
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

  private changed({ backend }: Region): void {
    this.lastPart = undefined;
    if (this.parts.size > 0) this.parts.clear();
    this.leases.end(backend);
    this.leases.lastWalk = undefined;
  }

  private partFrom(context: string, from: Oid): Part | undefined {
    const last = this.lastPart;
    if (last?.region.context === context) {
      if (from === last.end) return this.partAfter(last);
      if (compareOids(last.start, from) <= 0 && compareOids(from, last.end) < 0) return last;
    }
    return this.findPart(context, from);
  }

  /** It has `part.end` itself as its start if the two touch. */
  private partAfter(part: Part): Part | undefined {
    if (part.next === undefined) {
      const next = part.end === AFTER_ALL ? undefined : this.findPart(part.region.context, part.end);
      const touches = next && compareOids(next.start, part.end) <= 0;
      if (touches) this.parts.set(next.region, (part.next = { ...next, start: part.end }));
      else part.next = next ?? null;
    }
    const next = part.next ?? undefined;
    // A range can have billions of parts, which must not form one chain.
    if (part.region.rangeSubid > 0 || next?.region.rangeSubid) part.next = undefined;
    return next;
  }

  private findPart(context: string, from: Oid): Part | undefined {
    const trie = this.contexts.get(context);
    if (!trie) return undefined;
    const owner = trie.owner(from);
    const start = owner ? from : trie.nextStart(from);
    const region = owner ?? trie.owner(start);
    if (!region) return undefined;
    const known = this.parts.get(region);
    if (known && compareOids(known.start, start) <= 0 && compareOids(start, known.end) < 0) return known;
    if (this.parts.size >= MAX_REMEMBERED_PARTS) this.parts.clear();
    const part = { region, start, end: partEnd(trie, region, start), next: undefined };
    this.parts.set(region, part);
    return part;
  }
}

/** Whatever starts inside the owner's subtree may take over. */
function partEnd(trie: RegionTrie, owner: Region, name: Oid): Oid {
  if (owner.instance) return justAfter(name);
  return minOid(subtreeEnd(name.slice(0, owner.subtree.length)), trie.nextStart(name));
}
