import type { Logger } from 'agentxd';
import { Journal } from '../../programs/journal.js';
import { type RunLimits, Runner, timeoutMessage } from '../../programs/run.js';
import { Slots } from '../../programs/slots.js';
import type { Place } from '../settings.js';
import { SourceError } from '../source-error.js';
import { readFile, tooLarge } from './file.js';
import { fetchPage } from './web.js';

/** Logs only what a program prints on standard error. Why it failed is for the caller to report. */
class RunJournal extends Journal {
  lastComplaint = '';

  override complain(cause: string, message: string): void {
    if (cause === 'stderr') super.complain(cause, message);
    else this.lastComplaint = message;
  }
}

/** Gets the text at a place, one time after another. */
export class Fetcher {
  private readonly journal: RunJournal;
  private readonly runner: Runner;
  private readonly stopping = new AbortController();

  constructor(
    private readonly settings: RunLimits & { readonly name: string; readonly place: Place },
    private readonly decode: (bytes: Uint8Array) => string,
    log: Logger,
  ) {
    this.journal = new RunJournal(log, 'source', settings.name);
    this.runner = new Runner(this.journal, new Slots(1));
  }

  /** Rejects with a SourceError. */
  async fetch(): Promise<string> {
    const { settings, decode } = this;
    const { place } = settings;
    if ('file' in place) return decode(readFile(place.file, settings.maxOutputBytes));
    return decode(await ('url' in place ? fetchPage(place, settings, decode, this.stopping.signal) : this.run(place)));
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.runner.cancel();
  }

  private async run({ command }: { readonly command: readonly string[] }): Promise<Buffer> {
    const { settings } = this;
    const { end, code, output } = await this.runner.run({ ...settings, command, mergesErrors: false });
    if (end === 'exited' && code === 0) return output;
    if (end === 'too much output') throw tooLarge(settings.maxOutputBytes);
    const causes = {
      exited: `the program exited with status ${code}`,
      signalled: `the program was ended by signal ${code}`,
      'timed out': timeoutMessage(settings),
      'not started': this.journal.lastComplaint,
      cancelled: 'it was stopped',
    };
    throw new SourceError(causes[end]);
  }
}
