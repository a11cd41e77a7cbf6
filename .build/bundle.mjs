// Follows tsc: writes dist/bundle, and points the programs at it. See "The build" in docs/architecture.md.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { writePack } from './runtime/pack.js';

const PROGRAMS = ['src/cli/main.js', 'src/cli/demo.js'];
const root = join(import.meta.dirname, '..');
const bundle = join(root, 'dist/bundle');
const stampFile = join(root, 'dist/.bundleinfo');
const read = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  if (read(file) !== text) writeFileSync(file, text);
}

/** It changes with any input, and when tsc has written over a program. */
function stamp() {
  const sources = ['src', 'protocol', 'subagents', 'mibs', '.build'].flatMap((top) => filesIn(join(root, top)));
  const others = [
    'package-lock.json',
    'dist/bundle/cache.pack',
    'dist/lib/client/index.js',
    ...PROGRAMS.map((path) => `dist/${path}`),
  ];
  const hash = createHash('sha256').update(process.version);
  for (const file of [...sources, ...others.map((path) => join(root, path)), process.execPath])
    hash.update(`${file} ${statSync(file, { throwIfNoEntry: false })?.mtimeMs}\n`);
  return hash.digest('hex');
}

function starter(file, chunk) {
  const loader = relative(dirname(file), join(bundle, 'load.js'));
  return `module.exports = require('${loader}').load('${chunk}');\n`;
}

async function build() {
  const { chunks, entries } = await (await import('./chunks.mjs')).makeChunks(root, PROGRAMS);
  const wanted = new Map(chunks.map(({ fileName, map }) => [join(bundle, `maps/${fileName}.map`), String(map)]));
  const runtime = join(root, '.build/runtime');
  for (const file of filesIn(runtime)) wanted.set(join(bundle, relative(runtime, file)), read(file));
  for (const [path, chunk] of entries) {
    const file = PROGRAMS.includes(path) ? join(root, 'dist', path) : join(bundle, path);
    const shellLines = /^#!.*\n(\/\/.*\n)*/.exec(read(join(root, path.replace(/\.js$/, '.ts'))))?.[0] ?? '';
    wanted.set(file, shellLines + starter(file, chunk));
  }
  // As CommonJS, the programs start without Node's loader of ES modules.
  wanted.set(join(root, 'dist/src/cli/package.json'), read(join(runtime, 'package.json')));
  for (const [file, text] of wanted) write(file, text);
  for (const file of filesIn(bundle)) if (!wanted.has(file) && !file.endsWith('.pack')) rmSync(file);
  const parts = chunks.map(({ fileName, code }) => [fileName, Buffer.from(code)]);
  const hash = parts.reduce((sum, [name, code]) => sum.update(name).update(code), createHash('sha256'));
  writePack(join(bundle, 'chunks.pack'), hash.digest('hex'), parts);
  await (await import('./client.mjs')).bundleClient(root);
  chmodSync(join(root, 'dist', PROGRAMS[0]), 0o755);
  execFileSync(process.execPath, [join(bundle, 'make-cache.js')], { stdio: 'inherit' });
}

if (read(stampFile) !== stamp()) {
  await build();
  writeFileSync(stampFile, stamp());
}
