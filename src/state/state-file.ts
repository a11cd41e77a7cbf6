import { dirname } from 'node:path';
import { errorMessage, UserError } from '../util/errors.js';
import { replaceFile, syncFolder } from './durable-file.js';
import { storedInteger, storedRecord } from './shape.js';

/** The form that the daemon's state and each plugin's store have on disk. */

export const FORMAT = 1;

export type Sections = Readonly<Record<string, unknown>>;

/** `loss` completes "move it away to start". */
export function damagedFile(path: string, cause: string, loss: string): UserError {
  return new UserError(
    `${path} is damaged (${cause}) and has been left as it is. Restore it from a backup, or move it away to start ${loss}`,
  );
}

export function parseSections(path: string, bytes: Uint8Array, loss: string): Sections {
  let format: number;
  try {
    const file = storedRecord(parseJson(bytes), 'the content');
    format = storedInteger(file.format, 'format', 1, Number.MAX_SAFE_INTEGER);
    if (format === FORMAT) return storedRecord(file.sections, 'sections');
  } catch (error) {
    throw damagedFile(path, errorMessage(error), loss);
  }
  throw new UserError(
    `${path} has format ${format}, from a newer agentxd; this one reads format ${FORMAT}. ` +
      'Upgrade agentxd, or restore the file from a backup',
  );
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    // The parser's own message quotes the text, which holds keys.
    throw new Error(bytes.length === 0 ? 'it is empty' : 'it is not JSON in UTF-8');
  }
}

/** Resolves once the content would survive a power cut. If it cannot be made to, `restore` puts the old one back. */
export async function writeLasting(
  path: string,
  content: string | Uint8Array,
  restore: () => Promise<void>,
): Promise<void> {
  await replaceFile(path, content);
  await syncFolder(dirname(path)).catch(async (error: unknown) => {
    await restore();
    throw error;
  });
}
