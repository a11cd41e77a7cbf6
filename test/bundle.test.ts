import { cpSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from './support/process.js';
import { projectRoot } from './support/requirements.js';
import { scratchFolder } from './support/scratch.js';

/** Prints whether V8 took the cache of each chunk. */
const CHUNKS_CACHED = `
  const { chunks, compile } = require('./dist/bundle/load.js');
  console.log([...new Set(chunks.names.map((name) => compile(name).cachedDataRejected === false))].join());`;

function installation() {
  const cwd = scratchFolder();
  for (const path of ['package.json', 'dist/bundle', 'dist/src/cli/main.js', 'dist/src/cli/package.json'])
    cpSync(join(projectRoot, path), join(cwd, path), { recursive: true });
  const node = async (...args) => {
    const { stdout, stderr } = await run(process.execPath, args, { cwd });
    return (stdout + stderr).trim();
  };
  const translate = () => node('dist/src/cli/main.js', 'mib', 'translate', 'ifDescr');
  const script = (text) => (writeFileSync(join(cwd, 'script.cjs'), text), node('script.cjs'));
  return { script, cache: join(cwd, 'dist/bundle/cache.pack'), node, translate };
}

const replaceIn = (file, pattern, text) =>
  writeFileSync(file, readFileSync(file, 'latin1').replace(pattern, text), 'latin1');

describe('the code cache', () => {
  test('is taken for every chunk, also after a flag has changed', async () => {
    const { node } = installation();
    expect(await node('-e', CHUNKS_CACHED)).toBe('true');
    expect(await node('--max-old-space-size=200', '-e', CHUNKS_CACHED)).toBe('true');
  });

  test.each([
    ['missing', (file) => rmSync(file)],
    ['empty', (file) => truncateSync(file)],
    ['cut short', (file) => truncateSync(file, readFileSync(file).indexOf('\n') + 20)],
    ['of other code', (file) => replaceIn(file, /"id":"./, '"id":"x')],
    ['of another Node', (file) => replaceIn(file, process.version, 'v19.0.0')],
  ])('is passed over when it is %s', async (_, spoil) => {
    const { cache, node, translate } = installation();
    spoil(cache);
    expect(await node('-e', CHUNKS_CACHED)).toBe('false');
    expect(await translate()).toBe('.1.3.6.1.2.1.2.2.1.2');
  });

  test('is made again by make-cache.js, for its owner alone to write', async () => {
    const { cache, node } = installation();
    rmSync(cache);
    expect(await node('-e', `process.umask(0); require('./dist/bundle/make-cache.js')`)).toBe('');
    expect(statSync(cache).mode & 0o777).toBe(0o644);
    expect(await node('-e', CHUNKS_CACHED)).toBe('true');
  });
});

test('each volume of the standard MIBs has a chunk of its own', async () => {
  const volumes = readdirSync(join(projectRoot, 'mibs')).filter((name) => /^standard-modules-\d/.test(name));
  const names = await installation().script(`console.log(require('./dist/bundle/load.js').chunks.names.join(' '))`);
  expect(volumes.length).toBeGreaterThan(1);
  expect(names.split(' ')).toEqual(expect.arrayContaining(volumes.map((name) => `mibs.${name.replace(/ts$/, 'js')}`)));
});

test('chunks still load after an upgrade has removed their file', async () => {
  const script = `
    require('./dist/bundle/load.js');
    require('node:fs').rmSync('dist/bundle/chunks.pack');
    process.argv = ['node', 'agentxd', 'mib', 'translate', 'ifDescr'];
    require('./dist/src/cli/main.js');`;
  expect(await installation().script(script)).toBe('.1.3.6.1.2.1.2.2.1.2');
});

test('a stack names the function, file and line of the source', async () => {
  const script = `
    process.stdout.write = () => { throw new Error('broken'); };
    process.argv = ['node', 'agentxd', '--version'];
    require('./dist/src/cli/main.js');`;
  const stack = await installation().script(script);
  const [, line] = /printLines \(src\/cli\/print\.ts:(\d+):\d+\)/.exec(stack) ?? [stack];
  expect(readFileSync(join(projectRoot, 'src/cli/print.ts'), 'utf8').split('\n')[line - 1] ?? stack).toContain(
    'process.stdout.write(',
  );
});
