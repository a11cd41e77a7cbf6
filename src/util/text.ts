import { isUtf8 } from 'node:buffer';

/** What Windows-1252 has where Latin-1 has the control characters 0x80 to 0x9f. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const SAMPLE_BYTES = 4096;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** Controls, line separators, and the marks that reorder text on screen. Their Unicode properties are slow to load. */
// oxlint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Reads a text file however an editor saved it. The result has no byte order mark, and its lines end in LF. */
export function decodeText(bytes: Uint8Array): string {
  const byteOrder = utf16ByteOrder(bytes);
  const text = byteOrder ? decodeUtf16(bytes, byteOrder) : decodeEightBit(bytes);
  // Files that were joined with cat have a mark at the start of a later line too.
  return text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
}

/** Whether `decodeText` has to guess: nothing in a file says which code page it is in. */
export function isInCodePage(bytes: Uint8Array): boolean {
  return !utf16ByteOrder(bytes) && !isUtf8(bytes);
}

/** The lines, counted from 1, whose letters `decodeText` had to guess. */
export function linesInCodePage(bytes: Uint8Array): Set<number> {
  const lines = isInCodePage(bytes)
    ? Buffer.from(bytes)
        .toString('latin1')
        .split(/\r\n?|\n/)
    : [];
  return new Set(lines.flatMap((line, index) => (isUtf8(Buffer.from(line, 'latin1')) ? [] : index + 1)));
}

/** Gives back the bytes of text from such a line, whichever code page it was really in. */
export function undoGuess(text: string): Buffer {
  return Buffer.from([...text].map((each) => (each > '\xff' ? 0x80 + WINDOWS_1252.indexOf(each) : each.charCodeAt(0))));
}

/** Escapes whatever could move a terminal's cursor or start a new line in a log. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const hex = character.charCodeAt(0).toString(16);
    return SHORT_ESCAPES[character] ?? (hex.length <= 2 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`);
  });
}

function utf16ByteOrder(bytes: Uint8Array): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  // With no mark, the sign of UTF-16 is that many characters are ASCII, whose zero bytes all fall on one side.
  const pairs = Math.min(bytes.length, SAMPLE_BYTES) >> 1;
  let lean = 0;
  for (let at = 0; at < pairs * 2; at += 2) lean += Number(bytes[at + 1] === 0) - Number(bytes[at] === 0);
  if (Math.abs(lean) <= pairs / 4) return undefined;
  return lean > 0 ? 'little' : 'big';
}

function decodeUtf16(bytes: Uint8Array, byteOrder: 'little' | 'big'): string {
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (byteOrder === 'big' ? units.swap16() : units).toString('utf16le');
}

function decodeEightBit(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString('utf8');
  // Line by line, so that one Latin-1 comment does not garble the UTF-8 around it.
  return buffer.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, 'latin1');
    if (isUtf8(raw)) return raw.toString('utf8');
    return line
      .replace(/^\xef\xbb\xbf/, '')
      .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]!);
  });
}
