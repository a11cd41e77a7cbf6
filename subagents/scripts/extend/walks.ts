import type { Output } from './output.js';
import type { Script } from './script.js';

/** A walk that has been silent for this long is over. */
const WALK_PAUSE_MS = 5000;
const MAX_POSITIONS = 4096;
const MAX_WALKS_AT_POSITION = 8;

/** The outputs that one walk has seen. It goes on seeing them, however old they get. */
export type Walk = Map<Script, Output>;

interface Mark {
  readonly walk: Walk;
  readonly time: number;
}

/** SNMP has no notion of a walk: a request is taken to continue one when it starts from a name just given out. */
export class Walks {
  /** Where walks stand. One that overtakes another is the later to arrive, and the first to go on. */
  private readonly standing = new Map<string, Mark[]>();
  /** A GetBulk is fetched further than its response reaches, so a manager may go on from a name already passed. */
  private readonly passed = new Map<string, Mark[]>();
  private sweeper: NodeJS.Timeout | undefined;

  /** The walk that was given `oid`, or else a new one. */
  resume(oid: string): Walk {
    const marks = this.standing.get(oid);
    const standing = marks?.pop();
    if (marks?.length === 0) this.standing.delete(oid);
    if (standing) put(this.passed, oid, [standing]);
    const mark = standing ?? this.passed.get(oid)?.[0];
    return mark && isRecent(mark) ? mark.walk : new Map();
  }

  reached(oid: string, walk: Walk): void {
    const marks = [...(this.standing.get(oid) ?? []), { walk, time: performance.now() }];
    put(this.standing, oid, marks.slice(-MAX_WALKS_AT_POSITION));
    this.sweepLater();
  }

  private sweepLater(): void {
    if (this.sweeper) return;
    this.sweeper = setTimeout(() => {
      this.sweeper = undefined;
      for (const positions of [this.standing, this.passed])
        for (const [oid, marks] of positions) if (!marks.some(isRecent)) positions.delete(oid);
      if (this.standing.size + this.passed.size > 0) this.sweepLater();
    }, WALK_PAUSE_MS).unref();
  }
}

function isRecent({ time }: Mark): boolean {
  return performance.now() - time < WALK_PAUSE_MS;
}

function put(positions: Map<string, Mark[]>, oid: string, marks: Mark[]): void {
  positions.delete(oid);
  positions.set(oid, marks);
  if (positions.size > MAX_POSITIONS) positions.delete(positions.keys().next().value!);
}
