'use strict';
// Runs the bundle's chunks, each from V8's code cache where there is one for this Node.
const { closeSync, openSync, readSync, statSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const dist = pathToFileURL(`${__dirname}/../`).href;
/** V8 checks only its own version, which many releases and builds of Node have in common. */
const cacheFolder = `${__dirname}/cache/${process.version}-${process.arch}-${sizeOf(process.execPath)}`;
/** Where the header of a code cache has the hash of V8's flags. */
const FLAGS_HASH = [12, 16];
const modules = new Map();
/** One buffer for all reads, as malloc would keep the memory of many. */
let scratch;

function sizeOf(file) {
  try {
    return statSync(file).size;
  } catch {
    return 0;
  }
}

/** The result is valid until the next read that starts before its end. */
function read(file, start) {
  const fd = openSync(file, 'r');
  try {
    if (!scratch) {
      // Only the pages that get written take memory.
      scratch = Buffer.allocUnsafeSlow(16 << 20);
      setImmediate(() => (scratch = undefined)).unref();
    }
    let end = start;
    for (let count; (count = readSync(fd, scratch, end, scratch.length - end, null)) > 0;) end += count;
    if (end === scratch.length) throw new RangeError(`${file} is too large to load`);
    return scratch.subarray(start, end);
  } finally {
    closeSync(fd);
  }
}

/** Data for V8 must be aligned. */
const aligned = (length) => Math.ceil(length / 8) * 8;

/** A cache file starts with the source that it was made from, since V8 compares only the length. */
function cacheFor(name, source) {
  let file;
  try {
    file = read(`${cacheFolder}/${name}.bin`, aligned(source.length));
  } catch {
    return undefined;
  }
  const data = file.subarray(aligned(source.length));
  if (data.length < FLAGS_HASH[1] || !source.equals(file.subarray(0, source.length))) return undefined;
  // V8 refuses a cache after any change of a flag. Ours tune the heap and the compilers, and leave bytecode as it is.
  new Script('').createCachedData().copy(data, FLAGS_HASH[0], ...FLAGS_HASH);
  return data;
}

function compile(name) {
  const filename = `${__dirname}/chunks/${name}`;
  const source = read(filename, 0);
  return new Script(source.toString(), { filename, cachedData: cacheFor(name, source) });
}

function load(name) {
  if (!modules.has(name)) {
    const module = { exports: {} };
    const run = compile(name).runInThisContext();
    modules.set(name, module);
    try {
      run(module.exports, requireInChunk, module, builtin, importInChunk, dist);
    } catch (error) {
      modules.delete(name);
      throw error;
    }
  }
  return modules.get(name).exports;
}

function requireInChunk(name) {
  return name.startsWith('./') ? load(name.slice(2)) : require(name);
}

/** The bundle's own entries need no loader of ES modules. */
async function importInChunk(name) {
  if (name.startsWith('node:')) return require(name);
  if (name.startsWith(`${dist}bundle/`)) return require(`./${name.slice(`${dist}bundle/`.length)}`);
  return import(name);
}

/** One of Node's modules, which is loaded when one of its exports is first used. */
function builtin(name) {
  const get = (_target, key, exports) => Object.setPrototypeOf(exports, require(name))[key];
  return Object.create(new Proxy({}, { get }));
}

module.exports = { aligned, cacheFolder, compile, load };
