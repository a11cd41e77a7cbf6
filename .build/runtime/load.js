'use strict';
// Runs the bundle's chunks, from V8's code cache if there is one for this Node.
const { statSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');
const { openPack } = require('./pack.js');

/** Where the header of a code cache has the hash of V8's flags. */
const FLAGS_HASH = [12, 16];
const dist = pathToFileURL(`${__dirname}/../`).href;
const chunks = openPack(`${__dirname}/chunks.pack`);
const cacheFile = `${__dirname}/cache.pack`;
const modules = new Map();
const cache = attempt(() => openPack(cacheFile));
const isCacheOurs = cache !== undefined && cache.id === attempt(cacheId);

/** V8 checks only the length of the source, and its own version, which many builds of Node have in common. */
function cacheId() {
  return `${chunks.id} ${process.version} ${process.versions.v8} ${process.arch} ${statSync(process.execPath).size}`;
}

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function cachedDataOf(name) {
  const data = cache.read(name);
  // V8 refuses a cache after any change of a flag. Ours tune the heap and the compilers, and leave bytecode as it is.
  new Script('').createCachedData().copy(data, FLAGS_HASH[0], ...FLAGS_HASH);
  return data;
}

/** A cache holds the script's name, so that says nothing of where we are installed. */
function compile(name, usesCache = isCacheOurs) {
  const source = chunks.read(name).toString();
  const cachedData = usesCache ? attempt(() => cachedDataOf(name)) : undefined;
  return new Script(source, { filename: `agentxd:${name}`, cachedData });
}

function load(name) {
  if (!modules.has(name)) {
    const module = { exports: {} };
    const run = compile(name).runInThisContext();
    modules.set(name, module);
    try {
      run(module.exports, requireInChunk, module, requireLater, importInChunk, dist);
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

/** Stands in for a chunk, or for one of Node's modules, until an export is used. `replace` then gets the real one. */
function requireLater(name, replace) {
  return modules.get(name.slice(2))?.exports ?? new Proxy({}, { get: (_, key) => replace(requireInChunk(name))[key] });
}

/** The bundle's own entries need no loader of ES modules. */
async function importInChunk(name) {
  if (name.startsWith('node:')) return require(name);
  if (name.startsWith(`${dist}bundle/`)) return require(`./${name.slice(`${dist}bundle/`.length)}`);
  return import(name);
}

module.exports = { cacheFile, cacheId, chunks, compile, load };
