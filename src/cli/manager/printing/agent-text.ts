/** Text from an agent, which may be in any encoding and may hold anything. */
import { isUtf8 } from 'node:buffer';
import { printable } from '../../../util/text.js';

/** A byte that is not UTF-8 travels as a lone surrogate, which no real text holds. */
const STRAY_BASE = 0xdc00;
const STRAY = /([\udca0-\udcff])/u;
const SEQUENCE_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const NOT_PLAIN = /[^ -~\n]/;
const LAYOUT = /(\r?\n|\t)/;

/** Reads UTF-8. Other bytes, as of a Latin-1 name, come out of `encodeSafely` as they went in. */
export function decodeKeepingBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(SEQUENCE_OR_BYTE, (chars) => {
    const sequence = Buffer.from(chars, 'latin1');
    if (isUtf8(sequence)) return sequence.toString();
    return String.fromCharCode(...[...sequence].map((byte) => (byte < 0xa0 ? byte : STRAY_BASE + byte)));
  });
}

/** Escapes every control character but tabs and line ends. A pipe gets no more, since it may end at a terminal. */
export function escapeControls(text: string): string {
  return text
    .split(LAYOUT)
    .map((piece, at) => (at % 2 ? piece : printable(piece)))
    .join('');
}

export function encodeSafely(text: string): Buffer {
  if (!NOT_PLAIN.test(text)) return Buffer.from(text);
  const pieces = escapeControls(text).split(STRAY);
  return Buffer.concat(
    pieces.map((piece, at) => (at % 2 ? Buffer.of(piece.charCodeAt(0) - STRAY_BASE) : Buffer.from(piece))),
  );
}
