import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { splitCommand } from '../../programs/command-line.js';
import type { Journal } from '../../programs/journal.js';
import { Runner, TIMED_OUT } from '../../programs/run.js';
import type { Slots } from '../../programs/slots.js';
import type { ExtendSettings } from '../settings.js';
import { BRIEF_PATIENCE_MS, MAX_PATIENCE_MS, type WaitingRoom } from '../waiting.js';
import { Output } from './output.js';

interface Run {
  readonly startedAt: number;
  /** Undefined if it was cancelled. */
  readonly output: Promise<Output | undefined>;
}

interface LastRun {
  readonly output: Output;
  readonly endedAt: number;
  readonly hasTimedOut: boolean;
}

/** One row of NET-SNMP-EXTEND-MIB: when its command runs, and which output a request gets. */
export class Script {
  private readonly runner: Runner;
  private current: Run | undefined;
  private last: LastRun | undefined;
  private refreshTimer: NodeJS.Timeout | undefined;
  private isActive = false;
  /** Counts the stops, so that a run that ends just then is not taken for the new command's. */
  private generation = 0;

  constructor(
    public settings: ExtendSettings,
    readonly journal: Journal,
    slots: Slots,
  ) {
    this.runner = new Runner(journal, slots);
  }

  /** Changes nothing unless the settings differ. Requests that wait for an old command get the new one's output. */
  activate(settings: ExtendSettings): void {
    const isSame = isDeepStrictEqual(settings, { ...this.settings, cacheSeconds: settings.cacheSeconds });
    this.settings = settings;
    if (isSame && this.isActive) return;
    const stopped = this.stop();
    this.isActive = true;
    if (!settings.usesShell) this.runner.check(commandOf(settings)[0]);
    if (settings.refreshSeconds !== undefined) void stopped.then(() => this.run());
  }

  stop(): Promise<void> {
    this.isActive = false;
    this.generation++;
    this.last = undefined;
    clearTimeout(this.refreshTimer);
    return this.runner.cancel();
  }

  /** Starts the command, unless it is running. */
  run(): void {
    if (this.isActive) this.current ??= { startedAt: performance.now(), output: this.perform() };
  }

  /** Undefined when there is no output to show. */
  async read(room: WaitingRoom): Promise<Output | undefined> {
    while (this.isActive) {
      if (this.needsRun()) this.run();
      const { current, last, settings } = this;
      const isRefreshed = settings.refreshSeconds !== undefined;
      if (!current || (last && isRefreshed)) return last?.output;
      if (!room.admits(this.journal)) return undefined;
      // A script that was stuck last time is tried again, but must not end every walk that reaches it.
      const patienceMs = isRefreshed || last?.hasTimedOut ? BRIEF_PATIENCE_MS : MAX_PATIENCE_MS;
      const leftMs = current.startedAt + patienceMs - performance.now();
      const output = await room.wait(this.journal, leftMs, current.output);
      if (output) return output;
      if (this.current === current) return isRefreshed ? undefined : new Output(TIMED_OUT, settings.usesShell);
    }
    return undefined;
  }

  private needsRun(): boolean {
    const { last, settings } = this;
    if (settings.isFix) return false;
    if (!last) return true;
    return settings.refreshSeconds === undefined && performance.now() - last.endedAt >= settings.cacheSeconds * 1000;
  }

  private async perform(): Promise<Output | undefined> {
    const { settings, generation } = this;
    const run = await this.runner.run({ ...settings, command: commandOf(settings), mergesErrors: !settings.usesShell });
    this.current = undefined;
    if (generation !== this.generation) return undefined;
    const output = new Output(run, settings.usesShell);
    this.last = { output, endedAt: performance.now(), hasTimedOut: run.end === 'timed out' };
    if (settings.refreshSeconds !== undefined)
      this.refreshTimer = setTimeout(() => this.run(), settings.refreshSeconds * 1000);
    return output;
  }
}

/** As extTable shows it under snmpd, with the blank even where no argument follows. */
export function commandLineOf({ program, args }: Pick<ExtendSettings, 'program' | 'args'>): string {
  return `${program} ${args}`;
}

/** snmpd splits PROG a second time, so a quoted PROG may hold arguments. A path with blanks is kept whole here. */
export function commandOf(settings: Pick<ExtendSettings, 'program' | 'args' | 'usesShell'>): string | string[] {
  const { program, args, usesShell } = settings;
  const line = args === '' ? program : commandLineOf(settings);
  if (usesShell) return line;
  return existsSync(program) ? [program, ...splitCommand(args)] : splitCommand(line);
}
