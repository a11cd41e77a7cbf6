import { MAX_ARC } from '../../../protocol/oid.js';
import { SortedMap } from '../../util/sorted-map.js';

/** Leads to `node` by any arc from `low` to `high`. */
export interface Edge<Node> {
  readonly low: number;
  readonly high: number;
  readonly node: Node;
}

const NONE: readonly never[] = [];
const ascending = (a: number, b: number): number => a - b;

/** The edges that leave one node, as the arcs are cut into spans: every arc of a span has the same edges. */
export class Edges<Node> {
  /** Most nodes have one edge, and then this is all that is kept. */
  private single: readonly Edge<Node>[] = NONE;
  /** By the span's first arc. Neighbouring spans always differ. */
  private spans: SortedMap<number, readonly Edge<Node>[]> | undefined;

  get isEmpty(): boolean {
    return (this.spans?.size ?? this.single.length) === 0;
  }

  at(arc: number): readonly Edge<Node>[] {
    if (this.spans) return this.spans.floor(arc)?.value ?? NONE;
    const edge = this.single[0];
    return edge && edge.low <= arc && arc <= edge.high ? this.single : NONE;
  }

  exactly(low: number, high: number): Edge<Node> | undefined {
    return this.at(low).find((edge) => edge.low === low && edge.high === high);
  }

  /** The first arc after the span that holds `arc`. */
  spanEnd(arc: number): number {
    if (this.spans) return this.spans.ceiling(arc, false)?.key ?? MAX_ARC + 1;
    const edge = this.single[0];
    return !edge || arc > edge.high ? MAX_ARC + 1 : arc < edge.low ? edge.low : edge.high + 1;
  }

  /** The first arc from `arc` on that has an edge; above MAX_ARC if none does. */
  firstFrom(arc: number): number {
    return this.at(arc).length > 0 ? arc : this.spanEnd(arc);
  }

  /** The edges of each span that reaches into the interval. */
  *spansWithin(low: number, high: number): Generator<readonly Edge<Node>[]> {
    for (let arc = low; arc <= high; arc = this.spanEnd(arc)) yield this.at(arc);
  }

  add(edge: Edge<Node>): void {
    if (!this.spans && this.isEmpty) return void (this.single = [edge]);
    for (const each of this.single.concat(edge)) this.change(each, (edges) => edges.concat(each));
    this.single = NONE;
  }

  remove(edge: Edge<Node>): void {
    if (this.spans) this.change(edge, (edges) => edges.filter((other) => other !== edge));
    else this.single = NONE;
  }

  private change({ low, high }: Edge<Node>, edit: (edges: readonly Edge<Node>[]) => Edge<Node>[]): void {
    const spans = (this.spans ??= new SortedMap(ascending));
    const cuts = [low, high + 1];
    for (const cut of cuts) spans.set(cut, this.at(cut));
    for (const span of spans.from(low)) {
      if (span.key > high) break;
      span.value = edit(span.value);
    }
    for (const cut of cuts) {
      const before = this.at(cut - 1);
      const after = this.at(cut);
      if (before.length === after.length && before.every((edge, i) => edge === after[i])) spans.delete(cut);
    }
  }
}
