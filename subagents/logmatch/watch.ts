import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'agentxd';
import { LogFile } from './log-file.js';
import { Matcher, RunawayError } from './matcher.js';
import { translatePattern } from './posix-pattern.js';
import type { LogMatch, Place, StoredCounts } from './settings.js';
import { strftime } from './strftime.js';

/** A longer line is tested in pieces of this size. */
const PIECE_BYTES = 64 * 1024;
const MAX_TIMER_MS = 2 ** 31 - 1;
const LINES = /[^\n]*\n|[^\n]+/g;

/** Counts the matches of one `logmatch` line. */
export class Watch {
  total: number;
  inFile: number;
  /** Why it does not count now. */
  fault: string | undefined;
  private unread = 0;
  private place: Place | undefined;
  /** Undefined once it is stopped, or if the pattern is of no use. */
  private matcher: Matcher | undefined;
  private timer: NodeJS.Timeout | undefined;
  private reading: Promise<void> | undefined;

  constructor(
    public line: LogMatch,
    stored: StoredCounts | undefined,
    private readonly log: Logger,
    private readonly onProgress: () => void,
  ) {
    this.total = stored?.total ?? 0;
    this.inFile = stored?.inFile ?? 0;
    this.place = stored?.place;
    this.start(line);
  }

  get path(): string {
    return strftime(this.line.path, new Date());
  }

  get stored(): StoredCounts {
    const { name, path, pattern } = this.line;
    return { name, path, pattern, total: this.total, inFile: this.inFile, place: this.place };
  }

  /** Also after a reload that has changed the lines. */
  start(line: LogMatch): void {
    this.stop();
    this.line = line;
    this.fault = undefined;
    try {
      this.matcher = new Matcher(translatePattern(line.pattern));
    } catch (error) {
      // The daemon has reported it with the configuration.
      return void (this.fault = (error as Error).message);
    }
    if (line.cycleSeconds > 0)
      this.timer = setInterval(() => void this.catchUp(), Math.min(line.cycleSeconds * 1000, MAX_TIMER_MS));
  }

  stop(): void {
    clearInterval(this.timer);
    this.matcher = undefined;
  }

  /** The matches since the last call. */
  takeUnread(): number {
    const { unread } = this;
    this.unread = 0;
    return unread;
  }

  /** Reads what is new. Callers that overlap share one reading, which never rejects. */
  catchUp(): Promise<void> {
    if (!this.matcher) return Promise.resolve();
    return (this.reading ??= this.read()
      .then(
        () => void (this.matcher && (this.fault = undefined)),
        (error: NodeJS.ErrnoException) => this.fail(error),
      )
      .finally(() => (this.reading = undefined)));
  }

  private async read(): Promise<void> {
    const file = LogFile.open(this.path);
    try {
      const { place } = this;
      if (place && !(file?.inode === place.inode && file.continues(place))) {
        const rotated = LogFile.openRotated(place);
        if (rotated) await this.count(rotated, place.path).finally(() => rotated.close());
        // Until there is a new file, the writer may go on with the old one.
        if (!this.matcher || (!file && place.path === this.path)) return;
        this.place = undefined;
        this.inFile = 0;
        this.onProgress();
      }
      if (file) await this.count(file, file.path);
    } finally {
      file?.close();
    }
  }

  /** `path` is the name that the file had as the current log. */
  private async count(file: LogFile, path: string): Promise<void> {
    this.place ??= file.placeAt(0, false);
    for (let text; this.matcher && (text = file.read(this.place.offset, PIECE_BYTES)); await nextTurn()) {
      const place: Place = this.place;
      const { offset, isInMatch } = place;
      const lines = text.match(LINES)!;
      const matches = this.matcher.test(lines);
      const found = matches.slice(Number(isInMatch)).filter(Boolean).length;
      // A line without its end counts as soon as it matches, and only once. Until then it is read again.
      const isOpen = !text.endsWith('\n');
      const endsInMatch: boolean = isOpen && (matches.at(-1)! || (isInMatch && lines.length === 1));
      const isReadAgain: boolean = isOpen && !endsInMatch && lines.at(-1)!.length < PIECE_BYTES;
      const length: number = text.length - (isReadAgain ? lines.at(-1)!.length : 0);
      if (length === 0) return;
      this.place = { ...file.placeAt(offset + length, endsInMatch), path };
      this.total += found;
      this.inFile += found;
      this.unread += found;
      this.onProgress();
    }
  }

  private fail(error: NodeJS.ErrnoException): void {
    const isRunaway = error instanceof RunawayError;
    const fault = isRunaway ? error.message : `cannot read the file (${error.code ?? error.message})`;
    if (isRunaway) this.stop();
    if (fault === this.fault) return;
    this.fault = fault;
    const remedy = isRunaway
      ? ', so its row has stopped counting; simplify it and reload'
      : error.code === 'EACCES'
        ? "; let agentxd's user read it, as with usermod -aG adm agentxd and a restart"
        : '';
    this.log.warn(Buffer.from(`logmatch ${this.line.name} ${this.path}: ${fault}${remedy}`, 'latin1').toString());
  }
}
