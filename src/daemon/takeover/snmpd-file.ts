import { readFile } from 'node:fs/promises';
import type { Directive } from '../../config/section.js';
import type { Logger } from '../../log/logger.js';
import { errorCode, errorMessage } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import { decodeText, linesInCodePage, undoGuess } from '../../util/text.js';

/** What agentxd.service passes where snmpd left no file. */
const STAND_IN = '#';

/** snmpd's persistent file, from which each feature takes its own lines at the first start. */
export class SnmpdFile {
  private readonly lines: readonly Directive[];

  private constructor(
    readonly path: string,
    text: string,
    private readonly guessedLines: ReadonlySet<number>,
    private readonly log: Logger,
  ) {
    this.lines = text.split('\n').map((line, index) => {
      const [, name = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(line.trim()) ?? [];
      return { origin: { file: path, line: index + 1 }, name, rest };
    });
  }

  /** Reads the first of these that exists. It never writes. */
  static async read(paths: readonly string[], log: Logger): Promise<SnmpdFile | undefined> {
    for (const path of paths) {
      try {
        const bytes = await readFile(path);
        const text = decodeText(bytes);
        if (text !== STAND_IN) return new SnmpdFile(path, text, linesInCodePage(bytes), log);
      } catch (error) {
        if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') continue;
        log.warn(
          `cannot take over snmpd's engine ID, users and settings from ${path} (${errorCode(error) ?? errorMessage(error)}). ` +
            `If managers rely on them, put a readable copy at ${paths[0]}, remove state.json there, and restart`,
        );
        return undefined;
      }
    }
    return undefined;
  }

  /** Gives each handler the lines of its name, in any letter case. A line for which it throws costs a warning. */
  take(handlers: Readonly<Record<string, (line: Directive) => unknown>>): void {
    const byName = new Map(Object.entries(handlers).map(([name, handle]) => [name.toLowerCase(), handle]));
    for (const line of this.lines) {
      try {
        byName.get(line.name.toLowerCase())?.(line);
      } catch (error) {
        this.skip(line.origin, errorMessage(error));
      }
    }
  }

  /** The bytes that follow the name, for a line that is not UTF-8. */
  legacyOctetsOf({ origin, rest }: Directive): Buffer | undefined {
    return this.guessedLines.has(origin.line!) ? undoGuess(rest) : undefined;
  }

  skip(origin: Origin, cause: string): void {
    this.log.warn(`${formatOrigin(origin)}: not taken over: ${cause}`);
  }
}
