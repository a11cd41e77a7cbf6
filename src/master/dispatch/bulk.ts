import type { Oid } from '../../../protocol/oid.js';
import { varbindSize } from '../../../protocol/snmp/varbind.js';
import { NULL, Type, type Varbind } from '../../../protocol/value.js';
import { andThen, attempt, type MaybeAsync, repeat } from '../../util/maybe-async.js';
import { Cursor } from './cursor.js';
import type { Operation } from './operation.js';
import { CURSORS_PER_ROUND, Walk } from './walk.js';

export interface BulkRequest {
  readonly names: readonly Oid[];
  readonly nonRepeaters: number;
  readonly maxRepetitions: number;
  /** The bytes that the response has for varbinds. */
  readonly room: number;
}

/** Bounds what is fetched in vain when values turn out larger than expected. */
const MAX_VALUES_PER_WAVE = 512;
/** Half of the timeout that managers have by default. */
const PATIENCE_MS = 500;

/** RFC 3416 §4.2.3. Repetitions are fetched in waves, each sized to the room that is left. */
export class Bulk {
  private readonly results: Varbind[] = [];
  private readonly singles: readonly Cursor[];
  private readonly repeaters: readonly Cursor[];
  private readonly walk: Walk;
  private readonly maxResults: number;
  private room: number;
  private repetitions = 0;
  /** The number of repetitions that the cursors are fetching up to. */
  private waveEnd = 0;
  private repetitionSize: number;
  private isComplete = false;

  constructor(
    operation: Operation,
    private readonly request: BulkRequest,
  ) {
    const { names, nonRepeaters, maxRepetitions } = request;
    const cursors = names
      .slice(0, maxRepetitions > 0 ? undefined : nonRepeaters)
      .map((name, i) => new Cursor(i, name, names.length));
    this.singles = cursors.slice(0, nonRepeaters);
    this.repeaters = cursors.slice(nonRepeaters);
    this.walk = new Walk(operation, cursors);
    this.maxResults = this.singles.length + this.repeaters.length * maxRepetitions;
    this.room = request.room;
    this.repetitionSize = this.repeaters.reduce((sum, { mark }) => sum + varbindSize({ name: mark, value: NULL }), 0);
  }

  run(): MaybeAsync<Varbind[]> {
    const finished = attempt(
      () => repeat(() => this.step()),
      (error) => {
        // The manager gets what a GETNEXT walk would have got, and meets the error with its next request.
        if (!this.settleEarly()) throw error;
      },
    );
    return finished instanceof Promise ? this.withPatience(finished) : this.results;
  }

  /** One slow region need not hold back the repetitions before it (reason 3 of §4.2.3). */
  private withPatience(finished: Promise<void>): Promise<Varbind[]> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => (this.settleEarly() ? resolve(this.results) : timer.refresh()), PATIENCE_MS);
      finished.then(
        () => {
          clearTimeout(timer);
          resolve(this.results);
        },
        (error: unknown) => {
          clearTimeout(timer);
          reject(error);
        },
      );
    });
  }

  private settleEarly(): boolean {
    this.collect();
    return (this.isComplete ||= this.repetitions > 0);
  }

  private step(): MaybeAsync<boolean> {
    if (this.repetitions >= this.waveEnd) this.startWave();
    return andThen(this.walk.step(), () => {
      this.collect();
      return !this.isComplete;
    });
  }

  private startWave(): void {
    const fitting = Math.min(this.room / this.repetitionSize, MAX_VALUES_PER_WAVE / this.repeaters.length);
    this.waveEnd = Math.min(this.repetitions + Math.max(1, Math.ceil(fitting)), this.request.maxRepetitions);
    for (const cursor of this.repeaters) cursor.wanted = this.waveEnd;
  }

  /** Moves whole repetitions to the results, until one is still unknown or the response is complete. */
  private collect(): void {
    if (this.repetitions === 0 && this.request.names.length > CURSORS_PER_ROUND) this.cutIfFull();
    if (this.results.length === 0 && !this.isComplete) {
      const singles = this.singles.map((cursor) => cursor.successor(0));
      if (!singles.every((varbind) => varbind !== undefined)) return;
      this.append(singles);
    }
    if (this.repeaters.length === 1) this.collectFound(this.repeaters[0]!);
    while (!this.isComplete) {
      const repetition = this.repeaters.map((cursor) => cursor.successor(this.repetitions));
      if (!repetition.every((varbind) => varbind !== undefined)) return;
      const roomBefore = this.room;
      this.append(repetition);
      this.repetitions++;
      this.repetitionSize = roomBefore - this.room;
      if (repetition.every(({ value }) => value.type === Type.EndOfMibView)) this.isComplete = true;
    }
  }

  /** A walk has one repeater, whose every value is a whole repetition. */
  private collectFound({ found }: Cursor): void {
    const { results, maxResults } = this;
    while (!this.isComplete && this.repetitions < found.length) {
      const varbind = found[this.repetitions++]!;
      this.room -= this.repetitionSize = varbindSize(varbind);
      this.isComplete = this.room < 0 || results.push(varbind) >= maxResults;
    }
  }

  /** The first varbinds of a very wide request may fill the response, and the rest need then not be searched. */
  private cutIfFull(): void {
    if (this.isComplete) return;
    const known: Varbind[] = [];
    let { room } = this;
    for (const cursor of [...this.singles, ...this.repeaters].slice(this.results.length)) {
      const varbind = cursor.successor(0);
      if (!varbind) return;
      known.push(varbind);
      if ((room -= varbindSize(varbind)) < 0) return this.append(known);
    }
  }

  private append(varbinds: readonly Varbind[]): void {
    for (const varbind of varbinds) {
      this.room -= varbindSize(varbind);
      if (this.room >= 0) this.results.push(varbind);
    }
    if (this.room < 0 || this.results.length >= this.maxResults) this.isComplete = true;
  }
}
