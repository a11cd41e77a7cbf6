import type { Duplex } from 'node:stream';
import { MAX_PLUGIN_FILE_BYTES, type PluginFile } from '../../state/plugin-file.js';
import { errorMessage, UserError } from '../../util/errors.js';

/**
 * How a plugin has the daemon write its store. It sends the whole file and a NUL, which JSON never holds, and waits for
 * the answer: why the write failed, or nothing, and a NUL. No name passes, so it can reach only its own file.
 */

const END = Buffer.of(0);

function readMessages(stream: Duplex, onMessage: (message: Buffer) => void, onAbuse: () => void): void {
  let pieces: Buffer[] = [];
  let size = 0;
  stream.on('error', () => {});
  stream.on('data', (piece: Buffer) => {
    const end = piece.indexOf(0);
    size += piece.length;
    if (size > MAX_PLUGIN_FILE_BYTES + END.length || (end >= 0 && end < piece.length - 1)) {
      stream.destroy();
      return onAbuse();
    }
    pieces.push(piece);
    if (end < 0) return;
    const message = Buffer.concat(pieces, size - END.length);
    [pieces, size] = [[], 0];
    onMessage(message);
  });
}

/** The daemon's end. The function that it gives resolves when no write is under way. */
export function serveStore(stream: Duplex, file: PluginFile, onAbuse: () => void): () => Promise<void> {
  let writing: Promise<void> | undefined;
  const write = async (content: Buffer): Promise<void> => {
    const failure = await file.write(content).then(() => '', errorMessage);
    writing = undefined;
    stream.write(`${failure}\0`);
  };
  readMessages(
    stream,
    (content) => (writing || stream.writableNeedDrain ? onAbuse() : void (writing = write(content))),
    onAbuse,
  );
  return async () => writing;
}

/** The plugin's end, for one write at a time. It connects at the first. */
export function storeWriter(connect: () => Duplex): (content: Buffer) => Promise<void> {
  let stream: Duplex | undefined;
  let answered: ((failure: string) => void) | undefined;
  const lost = (): void => answered?.('the daemon that writes the store has gone');
  return (content) =>
    new Promise((resolve, reject) => {
      answered = (failure) => (failure ? reject(new UserError(failure)) : resolve());
      if (!stream) readMessages((stream = connect().on('close', lost)), (message) => answered?.(String(message)), lost);
      if (stream.destroyed) lost();
      else stream.write(Buffer.concat([content, END]));
    });
}
