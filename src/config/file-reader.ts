import { type BigIntStats, constants } from 'node:fs';
import { open, readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { errorCode, errorMessage, UserError } from '../util/errors.js';
import type { MaybeAsync } from '../util/maybe-async.js';
import type { Origin } from '../util/origin.js';
import { decodeText, linesInCodePage, undoGuess } from '../util/text.js';
import { folderOf, pathArgument } from './arguments.js';
import { type Context, isInPlace, type Line, parseLines } from './lines.js';
import { findConfigFiles } from './search-path.js';
import type { Directive, Report, Vocabulary } from './section.js';

const MAX_TOTAL_BYTES = 16 * 1024 * 1024;
const MAX_LINE_LENGTH = 65_536;
const MAX_FILES = 10_000;
const MAX_DEPTH = 32;
const GUESSED_ENCODING =
  'the file is not all UTF-8, so letters on this line may be read as Windows-1252; save it as UTF-8';

export const INCLUDE_DIRECTIVES = ['includeFile', 'includeDir', 'includeSearch'];

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist; check the path',
  EACCES: 'permission denied; let the user that agentxd runs as read it',
  ENOTDIR: 'the path treats a file as a folder; check the path',
};

class IncludeLoop extends UserError {}

interface FileText {
  readonly text: string;
  readonly guessedLines: ReadonlySet<number>;
}

export interface OpenFile {
  stat(options: { bigint: true }): MaybeAsync<BigIntStats>;
  read(): MaybeAsync<{ buffer: Buffer; bytesRead: number }>;
  close(): MaybeAsync<void>;
}

/** Turns files into one run of directives, following includes. No file is read twice. */
export class FileReader {
  readonly files: string[] = [];
  /** What each of the files held. */
  readonly texts = new Map<string, string>();
  /** Files are known by device and inode, so that a link cannot hide a loop. */
  private readonly seen = new Set<string>();
  private readonly including: string[] = [];
  private bytesLeft = MAX_TOTAL_BYTES;

  constructor(
    private readonly known: Vocabulary,
    private readonly report: Report,
    private readonly onDirective: (directive: Directive) => Promise<void>,
    private readonly onSkipped: (directive: Directive) => void = () => {},
    /** From -n. */
    private readonly ownName?: string,
  ) {}

  /** `origin` is what asked for the file, and takes the blame if it cannot be read. */
  async readFile(path: string, context: Context, origin: Origin = { file: path }): Promise<void> {
    const file = await this.load(path).catch((error) => {
      const isIncluded = origin.file !== path || origin.line !== undefined;
      const message = `cannot read ${isIncluded ? path : 'the file'}: ${causeOf(error)}`;
      const losesNothing = error instanceof IncludeLoop || ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '');
      if (isIncluded && losesNothing) this.report.error(origin, message);
      else this.report.fatal(origin, isIncluded ? `${message}. What it holds may limit access` : message);
    });
    if (!file) return;
    this.files.push(path);
    this.texts.set(path, file.text);
    this.including.push(file.identity);
    const texts = file.guessedLines.size > 0 ? file.text.split('\n') : [];
    for (const line of parseLines(file.text, path, context, this.report, this.ownName)) {
      const number = line.origin.line!;
      await (file.guessedLines.has(number) ? this.takeGuessed(line, texts[number - 1]!) : this.take(line));
    }
    this.including.pop();
  }

  async take(line: Line): Promise<void> {
    try {
      if (line.fault) throw new UserError(line.fault);
      if (line.rest.length > MAX_LINE_LENGTH)
        throw new UserError(`the line is over ${MAX_LINE_LENGTH} characters long`);
      const included = await this.includedBy(line);
      if (included) for (const path of included) await this.readFile(path, line.context, line.origin);
      else if (isInPlace(line, this.known.get(line.name.toLowerCase()))) await this.onDirective(line);
      else throw new UserError(`${line.name} does not belong under [${line.context}]; put [snmpd] before it`);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.report.error(line.origin, error.message);
      this.onSkipped(line);
    }
  }

  /** The guess does not matter to a directive that asks for the bytes. */
  private async takeGuessed(line: Line, text: string): Promise<void> {
    // The byte that we read as a no-break space, and trim, is a letter or half of one in other code pages.
    const whole = text.slice(text.indexOf(line.name) + line.name.length + 1).replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
    let matters = /\P{ASCII}/u.test(line.rest);
    const asSaved = (part = whole): Uint8Array => {
      matters = false;
      return undoGuess(part);
    };
    await this.take({ ...line, asSaved });
    if (matters) this.report.warn(line.origin, GUESSED_ENCODING);
  }

  private async includedBy(line: Line): Promise<string[] | undefined> {
    switch (line.name.toLowerCase()) {
      case 'includefile':
        return [resolve(folderOf(line.origin), pathArgument(line))];
      case 'includedir':
        return this.listFolder(resolve(folderOf(line.origin), pathArgument(line)), line.origin);
      case 'includesearch': {
        const paths = await findConfigFiles(pathArgument(line).replace(/\.conf$/, ''));
        if (paths.length === 0)
          this.report.error(line.origin, 'no such file is on the search path; use includeFile with its path');
        return paths;
      }
      default:
        return undefined;
    }
  }

  private async listFolder(folder: string, origin: Origin): Promise<string[]> {
    try {
      const entries = await readdir(folder, { withFileTypes: true });
      const files = entries.filter((entry) => /^[^.].*\.conf$/s.test(entry.name) && !entry.isDirectory());
      return files.map(({ name }) => join(folder, name)).sort();
    } catch (error) {
      const message = `cannot read the folder ${folder}: ${causeOf(error)}`;
      if (errorCode(error) !== 'ENOENT') throw new UserError(message);
      this.report.warn(origin, message);
      return [];
    }
  }

  private async load(path: string): Promise<(FileText & { identity: string }) | undefined> {
    if (this.including.length >= MAX_DEPTH) throw new UserError(`includes are nested over ${MAX_DEPTH} deep`);
    if (this.seen.size >= MAX_FILES) throw new UserError(`the configuration has over ${MAX_FILES} files`);
    // Without O_NONBLOCK, opening a named pipe would wait for a writer for ever.
    const handle = await this.open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const stats = await handle.stat({ bigint: true });
      const identity = `${stats.dev}:${stats.ino}`;
      if (this.including.includes(identity)) throw new IncludeLoop('it includes itself; remove this line');
      if (this.seen.has(identity)) return undefined;
      this.seen.add(identity);
      if (stats.isDirectory()) throw new UserError('it is a folder; name a file, or use includeDir');
      if (stats.isFIFO()) throw new UserError('it is a pipe, which a reload could not read again; use a file');
      return { identity, ...(await this.readText(handle)) };
    } finally {
      await handle.close();
    }
  }

  protected open(path: string, flags: number): MaybeAsync<OpenFile> {
    return open(path, flags);
  }

  private async readText(handle: OpenFile): Promise<FileText> {
    const chunks: Buffer[] = [];
    for (;;) {
      const { buffer, bytesRead } = await handle.read();
      if (bytesRead === 0) break;
      const chunk = buffer.subarray(0, bytesRead);
      if (chunk.length > this.bytesLeft) throw new UserError(`the configuration is over ${MAX_TOTAL_BYTES >> 20} MiB`);
      this.bytesLeft -= chunk.length;
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    const text = decodeText(bytes);
    if (text.includes('\0')) throw new UserError('it is not text, as it holds NUL bytes; save it as UTF-8');
    return { text, guessedLines: linesInCodePage(bytes) };
  }
}

function causeOf(error: unknown): string {
  return CAUSES[errorCode(error) ?? ''] ?? errorMessage(error);
}
