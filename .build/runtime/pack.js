'use strict';
// Many named parts in one file: a line of JSON that says where each is, and then the parts.
const { closeSync, openSync, readSync, renameSync, writeFileSync } = require('node:fs');

const MAX_INDEX_BYTES = 64 * 1024;
/** Only the pages that get written take memory. */
const SCRATCH_BYTES = 512 * 1024;
const IDLE_MS = 2000;
/** One buffer for a burst of reads, as malloc would keep the memory of many. */
let scratch;

function scratchOf(length) {
  if (!scratch) setTimeout(() => (scratch = undefined), IDLE_MS).unref();
  if (!scratch || scratch.length < length) scratch = Buffer.allocUnsafeSlow(Math.max(length, SCRATCH_BYTES));
  return scratch;
}

/** The file stays open, so that neither an upgrade nor a lack of descriptors can fail a later read. */
function openPack(file) {
  let fd = openSync(file, 'r');
  // A thread's descriptors would outlive it.
  process.once('exit', () => (fd = void closeSync(fd)));
  const readAt = (start, length) => {
    const buffer = scratchOf(length);
    return buffer.subarray(0, readSync((fd ??= openSync(file, 'r')), buffer, 0, length, start));
  };
  const head = readAt(0, MAX_INDEX_BYTES);
  const first = head.indexOf('\n') + 1;
  const { id, places } = JSON.parse(head.toString('latin1', 0, first));
  /** The bytes are valid until the next read of any pack. */
  const read = (name) => {
    const [start, length] = places[name];
    const bytes = readAt(first + start, length);
    if (bytes.length < length) throw new Error(`${file} is cut short`);
    return bytes;
  };
  return { id, names: Object.keys(places), read };
}

function writePack(file, id, parts) {
  let end = 0;
  const places = Object.fromEntries(parts.map(([name, { length }]) => [name, [(end += length) - length, length]]));
  const index = Buffer.from(`${JSON.stringify({ id, places })}\n`);
  if (index.length > MAX_INDEX_BYTES) throw new RangeError(`${file} has too many parts`);
  writeFileSync(`${file}.new`, Buffer.concat([index, ...parts.map(([, bytes]) => bytes)]), {
    mode: 0o644,
    flush: true,
  });
  renameSync(`${file}.new`, file);
}

module.exports = { openPack, writePack };
