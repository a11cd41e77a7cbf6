import type { Logger } from 'agentxd';
import { Journal } from '../programs/journal.js';
import { within } from '../programs/within.js';
import { extract, type PlainRow } from './extract.js';
import { Fetcher } from './places/fetcher.js';
import type { Plan } from './plan.js';
import type { SourceSettings } from './settings.js';
import { SourceError } from './source-error.js';

/** Well inside the timeout of the regions, since the master closes a session that does not answer. */
const MAX_PATIENCE_MS = 120_000;
/** For a source that timed out last time: a little less than the timeout that managers have by default. */
const BRIEF_PATIENCE_MS = 800;
/** How long a walk may take to reach the next object: a pause, and the time for the cells of this one. */
const WALK_PAUSE_MS = 3000;
const WALK_MS_PER_CELL = 25;
const MAX_WALK_MS = 60_000;
/** A failure is not kept for as long as data may be. */
const MAX_FAILURE_SECONDS = 5;
const MAX_RETRY_SECONDS = 30;
/** While a refresh runs, how long the SDK keeps the rows that it has sorted. */
const STALE_LIFE_MS = 1000;

/** Starts the error that a request gets. */
export const UNAVAILABLE = 'the source has no data';

interface Outcome {
  readonly result: PlainRow[][] | SourceError;
  readonly endedAt: number;
  readonly hasTimedOut: boolean;
  /** By position in the plan: until when a request is taken for a walk that has just left the object before. */
  readonly walks: Map<number, number>;
}

/** When a source is fetched, and which data a request gets. */
export class Feed {
  readonly journal: Journal;
  /** How many values of the last fetch were left out or rounded. */
  misfits = 0;
  private readonly fetcher: Fetcher;
  private readonly logged = new Set<string>();
  private current: { readonly startedAt: number; readonly outcome: Promise<Outcome> } | undefined;
  private last: Outcome | undefined;
  private refreshTimer: NodeJS.Timeout | undefined;
  private successor: Feed | undefined;
  private isStopped = false;

  constructor(
    readonly settings: SourceSettings,
    readonly plan: Plan,
    decode: (bytes: Uint8Array) => string,
    private readonly log: Logger,
  ) {
    this.journal = new Journal(log, 'source', settings.name);
    this.fetcher = new Fetcher(settings, decode, log);
    if (settings.refreshSeconds !== undefined) this.start();
  }

  /** How much longer the rows that were last given out hold. */
  get lifeMs(): number {
    const { cacheSeconds, refreshSeconds } = this.settings;
    const seconds = Math.min(
      refreshSeconds ?? cacheSeconds,
      this.last?.result instanceof SourceError ? MAX_FAILURE_SECONDS : Infinity,
    );
    const leftMs = (this.last?.endedAt ?? 0) + seconds * 1000 - performance.now();
    return Math.max(leftMs, refreshSeconds === undefined ? 0 : STALE_LIFE_MS);
  }

  /** The rows of the plan's groups from one position up to another. A failed fetch is thrown. */
  read(from: number, to: number): PlainRow[][] | Promise<PlainRow[][]> {
    const { last } = this;
    if (!last) return this.readFresh(from, to);
    const isWalk = performance.now() < (last.walks.get(from) ?? 0);
    last.walks.delete(from);
    return isWalk || this.lifeMs > 0 ? this.rowsOf(last, from, to) : this.readFresh(from, to);
  }

  /** Requests that are waiting go on to the `successor`, which has the same plan. */
  stop(successor?: Feed): Promise<void> {
    this.isStopped = true;
    this.successor = successor;
    clearTimeout(this.refreshTimer);
    return this.fetcher.stop();
  }

  private async readFresh(from: number, to: number): Promise<PlainRow[][]> {
    const { startedAt, outcome } = this.start();
    const patienceMs = this.last?.hasTimedOut ? BRIEF_PATIENCE_MS : MAX_PATIENCE_MS;
    const ended = await within(startedAt + patienceMs - performance.now(), outcome);
    if (this.successor) return this.successor.read(from, to);
    if (!ended) throw new SourceError(`${UNAVAILABLE} yet`);
    return this.rowsOf(ended, from, to);
  }

  private rowsOf({ result, endedAt, walks }: Outcome, from: number, to: number): PlainRow[][] {
    if (result instanceof SourceError) throw result;
    const cells = (to - from) * Math.max(result[from]!.length, 1) * this.plan.groups[from]!.columns.length;
    walks.set(to, Math.min(performance.now() + WALK_PAUSE_MS + cells * WALK_MS_PER_CELL, endedAt + MAX_WALK_MS));
    return result.slice(from, to);
  }

  private start(): NonNullable<Feed['current']> {
    return (this.current ??= { startedAt: performance.now(), outcome: this.fetch() });
  }

  private async fetch(): Promise<Outcome> {
    const { timeoutMs, refreshSeconds } = this.settings;
    const since = performance.now();
    const result = await this.load().catch((error: unknown) => {
      const cause = error instanceof Error ? error.message : String(error);
      if (!this.isStopped) this.journal.complain(cause.replace(/\d+/g, ''), cause);
      this.journal.record(since, cause, false);
      return new SourceError(`${UNAVAILABLE}: ${cause}`);
    });
    const hasFailed = result instanceof SourceError;
    if (!hasFailed) this.journal.record(since, 'ok', true);
    const endedAt = performance.now();
    this.current = undefined;
    if (refreshSeconds !== undefined && !this.isStopped)
      this.refreshTimer = setTimeout(
        () => this.start(),
        Math.min(refreshSeconds, hasFailed ? MAX_RETRY_SECONDS : Infinity) * 1000,
      );
    // A timer may fire a little early by this clock.
    const hasTimedOut = hasFailed && endedAt - since >= timeoutMs * 0.9;
    return (this.last = { result, endedAt, hasTimedOut, walks: new Map() });
  }

  private async load(): Promise<PlainRow[][]> {
    const text = await this.fetcher.fetch();
    this.misfits = 0;
    return extract(this.plan, text, ({ name }, reason) => {
      this.misfits++;
      const cause = `${name} ${reason.split(',')[0]}`;
      if (!this.logged.has(cause)) this.log.warn(`source ${this.settings.name}: ${name} ${reason}`);
      this.logged.add(cause);
    });
  }
}
