import type { Journal } from '../../programs/journal.js';
import { ProcessGroup } from '../../programs/process-group.js';
import { overflowMessage } from '../../programs/run.js';
import { within } from '../../programs/within.js';
import type { PassSettings } from '../settings.js';
import { LineReader } from './line-reader.js';
import { isNone, type PassRequest } from './protocol.js';
import { parseName } from './values.js';

/** Time to finish an answer, see the end of its input and exit. */
const EXIT_GRACE_MS = 1000;
/** Something that it started may keep its output open after its own exit. */
const LAST_WORDS_MS = 100;
/**
 * snmpd ends a set with a blank line that the protocol does not have. Some helpers exit on it and some wait for it,
 * so it is made up for only when a helper has been silent for this long.
 */
const BLANK_LINE_WAIT_MS = 200;

/** The helper has died or broken the protocol, so nothing more that it says can be believed. */
export class HelperFault extends Error {
  constructor(
    readonly outcome: 'exited' | 'bad answer' | 'too much output' | 'timed out',
    message: string,
  ) {
    super(message);
  }
}

/** One process that speaks the protocol of pass_persist. */
export class Helper {
  private owesBlankLine = false;

  private constructor(
    private readonly group: ProcessGroup,
    private readonly lines: LineReader,
    private readonly settings: PassSettings,
  ) {
    void Promise.race([group.outputEnded, group.exited.then(() => within(LAST_WORDS_MS, group.outputEnded))]).then(
      () => {
        lines.end();
        return this.stop();
      },
    );
  }

  static async start(argv: readonly string[], settings: PassSettings, journal: Journal): Promise<Helper> {
    const lines = new LineReader(settings.maxOutputBytes);
    const group: ProcessGroup = await ProcessGroup.start({
      argv,
      user: settings.user,
      hasInput: true,
      onOutput(chunk) {
        const hadOverflowed = lines.hasOverflowed;
        lines.add(chunk);
        if (hadOverflowed || !lines.hasOverflowed) return;
        journal.complain('too much output', overflowMessage(settings));
        void group.kill();
      },
      onErrorOutput: (chunk) => journal.passOnErrorOutput(chunk),
    });
    return new Helper(group, lines, settings);
  }

  /** Whether a process of it is left. One that is stuck in the kernel outlives being killed. */
  get isAlive(): boolean {
    return !this.group.hasExited;
  }

  /** Goes before every request, so that a line too many is never taken for the next answer. */
  async ping(): Promise<void> {
    this.lines.renew();
    this.group.input!.write('PING\n');
    let line = (await this.readAfterSet('PING\n')).trim();
    this.owesBlankLine = false;
    while (line === '') line = (await this.read()).trim();
    if (!line.startsWith('PONG')) throw new HelperFault('bad answer', 'did not answer PING with PONG');
  }

  async ask(request: PassRequest): Promise<string[]> {
    this.lines.renew();
    this.group.input!.write(formatRequest(request));
    this.owesBlankLine = request.verb === 'set';
    let first = await this.readAfterSet('\n');
    // A helper that was only slow has had two PINGs.
    if (first.trim() === 'PONG') first = await this.readAfterSet('\n');
    if (request.verb === 'set' || isNone(first)) return [first];
    if (parseName(first) === undefined)
      throw new HelperFault('bad answer', `answered ${request.verb} ${request.oid} with neither an OID nor NONE`);
    return [first, await this.read(), await this.read()];
  }

  async stop(): Promise<void> {
    this.group.input!.destroy();
    await within(EXIT_GRACE_MS, this.group.exited);
    await this.kill();
  }

  kill(): Promise<void> {
    return this.group.kill();
  }

  /** Sends `nudge` to a helper that seems to be waiting for the blank line, or to have taken a PING for it. */
  private async readAfterSet(nudge: string): Promise<string> {
    const line = this.read();
    if (this.owesBlankLine && (await within(BLANK_LINE_WAIT_MS, line)) === undefined) {
      this.owesBlankLine = false;
      this.group.input!.write(nudge);
    }
    return line;
  }

  private async read(): Promise<string> {
    const line = await this.lines.next();
    if (line !== undefined) return line;
    if (this.lines.hasOverflowed) throw new HelperFault('too much output', overflowMessage(this.settings));
    const exit = await within(LAST_WORDS_MS, this.group.exited);
    const how = !exit ? 'closed its output' : exit.signal ? `was ended by ${exit.signal}` : `exited with ${exit.code}`;
    throw new HelperFault('exited', `${how}, and will be started again`);
  }
}

function formatRequest(request: PassRequest): string {
  if (request.verb !== 'set') return `${request.verb}\n${request.oid}\n`;
  const { word, text, isQuoted } = request.value;
  return `set\n${request.oid}\n${word} ${isQuoted ? `"${text}"` : text}\n`;
}
