'use strict';
// A program that makes V8's code cache of every chunk, for the Node that runs it.
const { setFlagsFromString } = require('node:v8');
const { cacheFile, cacheId, chunks, compile } = require('./load.js');
const { writePack } = require('./pack.js');

// With every function in the cache, neither the start nor the first request has anything left to compile.
setFlagsFromString('--no-lazy');
const parts = chunks.names.map((name) => [name, compile(name, false).createCachedData()]);
writePack(cacheFile, cacheId(), parts);
