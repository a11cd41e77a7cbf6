'use strict';
// A program that makes V8's code cache of each chunk for the Node that runs it, and removes every other cache.
const { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { basename, dirname } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');
const { aligned, cacheFolder } = require('./load.js');

function keepOnly(folder, names) {
  for (const name of readdirSync(folder)) if (!names.includes(name)) rmSync(`${folder}/${name}`, { recursive: true });
}

const chunks = readdirSync(`${__dirname}/chunks`).filter((name) => name.endsWith('.js'));
mkdirSync(cacheFolder, { recursive: true, mode: 0o755 });
keepOnly(dirname(cacheFolder), [basename(cacheFolder)]);
keepOnly(cacheFolder, []);

// With every function in the cache, neither the start nor the first request has anything left to compile.
setFlagsFromString('--no-lazy');
for (const name of chunks) {
  const source = readFileSync(`${__dirname}/chunks/${name}`);
  const data = new Script(source.toString(), { filename: name }).createCachedData();
  const file = `${cacheFolder}/${name}.bin`;
  writeFileSync(`${file}.new`, Buffer.concat([Buffer.concat([source], aligned(source.length)), data]), { mode: 0o644 });
  renameSync(`${file}.new`, file);
}
