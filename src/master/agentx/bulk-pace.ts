import { compareOids, type Oid } from '../../../protocol/oid.js';
import { isException, type Varbind } from '../../../protocol/value.js';

/** What a GetBulk is sized to take: a quarter of the timeout that managers have by default. */
const TARGET_MS = 250;
/** Asked for at once among names whose cost is unknown. */
const CAUTIOUS_VALUES = 8;
/** libnetsnmp gives no more than this in one answer. */
const REACH = 100;
const QUICK_MS_PER_VALUE = 5;
const MAX_STRETCHES = 64;

/** Names that came quickly, from `first` to `last`. A GetBulk that starts before `safeEnd` stays among them. */
interface Stretch {
  readonly first: Oid;
  last: Oid;
  safeEnd: Oid;
  /** Becomes `safeEnd` once REACH values have been seen after it. */
  checkpoint: Oid;
  sinceCheckpoint: number;
}

/**
 * How many repetitions a subagent is asked for. One that has begun a GetBulk cannot be stopped, and a quick column may be
 * followed by a slow one, so a long GetBulk goes only where the values have come quickly before.
 */
export class BulkPace {
  /** It starts as a cautious guess. */
  private msPerValue = TARGET_MS / 4;
  private stretches: Stretch[] = [];

  repetitionsFrom(starts: readonly Oid[]): number {
    const isKnown = starts.every((start) =>
      this.stretches.some(({ first, safeEnd }) => compareOids(first, start) <= 0 && compareOids(start, safeEnd) < 0),
    );
    const values = Math.min(TARGET_MS / this.msPerValue, isKnown ? Infinity : CAUTIOUS_VALUES);
    return Math.max(1, Math.floor(values / starts.length));
  }

  /** `lists` holds, for each start, all that the subagent gave, in range or not. */
  learn(starts: readonly Oid[], lists: readonly (readonly Varbind[])[], elapsedMs: number): void {
    const msPerValue = elapsedMs / Math.max(1, lists[0]!.length * lists.length);
    // One quick answer may not do away with what the slow ones have shown.
    this.msPerValue = Math.max(msPerValue, this.msPerValue / 4);
    starts.forEach((start, i) => {
      if (msPerValue <= QUICK_MS_PER_VALUE) this.extend(start, lists[i]!);
      else if (elapsedMs > TARGET_MS) this.stretches = this.stretches.filter((stretch) => !holds(stretch, start));
    });
  }

  private extend(start: Oid, list: readonly Varbind[]): void {
    const stretches = this.stretches.filter((stretch) => holds(stretch, start));
    if (stretches.length === 0) {
      stretches.push({ first: start, last: start, safeEnd: start, checkpoint: start, sinceCheckpoint: 0 });
      this.stretches = [...this.stretches.slice(1 - MAX_STRETCHES), ...stretches];
    }
    const endAt = list.findIndex(({ value }) => isException(value));
    const found = endAt < 0 ? list : list.slice(0, endAt);
    const last = found.at(-1)?.name ?? start;
    for (const stretch of stretches) {
      if (compareOids(last, stretch.last) > 0) {
        stretch.sinceCheckpoint += found.length - found.findIndex(({ name }) => compareOids(name, stretch.last) > 0);
        stretch.last = last;
      }
      if (endAt >= 0) stretch.checkpoint = stretch.last;
      if (endAt < 0 && stretch.sinceCheckpoint < REACH) continue;
      stretch.safeEnd = stretch.checkpoint;
      stretch.checkpoint = stretch.last;
      stretch.sinceCheckpoint = 0;
    }
  }
}

function holds({ first, last }: Stretch, name: Oid): boolean {
  return compareOids(first, name) <= 0 && compareOids(name, last) <= 0;
}
