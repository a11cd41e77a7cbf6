import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loggerFrom } from '../../../src/log/logger.js';
import { Watch } from '../../../subagents/logmatch/watch.js';
import { scratchFolder } from '../../support/scratch.js';

function watching(path: string, { pattern = 'error', cycleSeconds = 0, stored = undefined as any } = {}) {
  const warnings: string[] = [];
  const log = loggerFrom((_, line) => warnings.push(line));
  const watch = new Watch({ name: 'test', path, cycleSeconds, pattern }, stored, log, () => {});
  onTestFinished(() => watch.stop());
  return { watch, warnings, counts: () => watch.catchUp().then(() => [watch.total, watch.inFile]) };
}

it('counts each line once, wherever the writes and the readings fall', async () => {
  const path = `${scratchFolder()}/log`;
  const lines = fc.array(
    fc.constantFrom('error\n', 'an error, error\n', 'fine\n', '\n', `error${'x'.repeat(70_000)}error\n`),
    { maxLength: 8 },
  );
  const cuts = fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 12 });
  const property = fc.asyncProperty(lines, cuts, fc.constantFrom('error', 'r{2}or.*$'), async (all, sizes, pattern) => {
    const written = pattern === 'error' ? all : all.filter(({ length }) => length < 100);
    writeFileSync(path, '');
    const { counts } = watching(path, { pattern });
    let rest = written.join('');
    for (const size of [...sizes, Infinity]) {
      appendFileSync(path, rest.slice(0, size));
      rest = rest.slice(size);
      await counts();
    }
    expect((await counts())[0]).toBe(written.filter((line) => line.includes('error')).length);
  });
  await fc.assert(property, { seed: 11, numRuns: 60 });
});

it.each([
  ['moved', (path: string) => renameSync(path, `${path}.1`), 6],
  ['copied and truncated', (path: string) => copyFileSync(path, `${path}-20260101`), 6],
  ['truncated', () => {}, 5],
  ['deleted', (path: string) => rmSync(path), 5],
])('goes on when the log is %s and has grown past the old size, across a restart too', async (_, rotate, total) => {
  const path = `${scratchFolder({ 'app.log': 'error 1\nerror 2\n', 'app.log.2': 'error x\n'.repeat(9) })}/app.log`;
  const { counts, watch } = watching(path);
  expect(await counts()).toEqual([2, 2]);
  const restarted = watching(path, { stored: JSON.parse(JSON.stringify(watch.stored)) });
  appendFileSync(path, 'error 3\n');
  rotate(path);
  writeFileSync(path, 'error 4\nerror 5\nerror 6\n');
  expect([await counts(), await restarted.counts()]).toEqual([
    [total, 3],
    [total, 3],
  ]);
});

it("finishes yesterday's file at its next cycle, unasked", async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'], now: new Date(2026, 0, 1, 23, 59, 30) });
  onTestFinished(() => void vi.useRealTimers());
  const folder = scratchFolder({ '01.log': 'error\n', '02.log': 'error today\n' });
  const { counts, watch } = watching(`${folder}/%d.log`, { cycleSeconds: 60 });
  expect(await counts()).toEqual([1, 1]);
  appendFileSync(`${folder}/01.log`, 'late error\n');
  vi.advanceTimersByTime(60_000);
  await expect.poll(() => [watch.total, watch.inFile]).toEqual([3, 1]);
});

it('says once that it cannot read a pipe, and recovers', async () => {
  const path = `${scratchFolder()}/log`;
  execFileSync('mkfifo', [path]);
  const { counts, watch, warnings } = watching(path);
  expect([await counts(), await counts()]).toEqual([
    [0, 0],
    [0, 0],
  ]);
  expect(warnings).toEqual([expect.stringContaining('not a plain file')]);
  rmSync(path);
  writeFileSync(path, 'error\n');
  expect([await counts(), watch.fault]).toEqual([[1, 1], undefined]);
});
