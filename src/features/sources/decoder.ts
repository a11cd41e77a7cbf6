import { decodeText, isInCodePage } from '../../util/text.js';

/** Reads text however it was saved, and warns once if it has to guess at letters, which may be part of a key. */
export function decoder(warn: (message: string) => void): (bytes: Uint8Array) => string {
  let hasWarned = false;
  return (bytes) => {
    if (!hasWarned && (hasWarned = isInCodePage(bytes)))
      warn('some lines are not UTF-8, and are read as Windows-1252; if letters look wrong, have it written in UTF-8');
    return decodeText(bytes);
  };
}
