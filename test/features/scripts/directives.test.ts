import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../src/cli/configuration.js';
import { scratchFolder } from '../../support/scratch.js';

async function load(text: string) {
  const file = join(scratchFolder({ 'a.conf': text }), 'a.conf');
  const { config, problems } = await loadConfig({ files: [file], useDefaults: false, commandLine: [] });
  return { ...config.scripts, problems: problems.map((it) => `${it.severity} ${it.origin.line}: ${it.message}`) };
}

describe('script directives', () => {
  it('reads options in any order and letter case', async () => {
    const { extend, pass, problems } = await load(
      `EXTEND\t-execType sh -CACHETIME 7 -timeout .5 --user nobody -refresh 60 -maxOutput 9 .1.3.6 a b  c  "d
       pass_persist -timeout 2 -p0 1.3.6. /bin/x "y" ; z`,
    );
    expect(problems).toEqual([]);
    expect(extend).toMatchObject([
      { root: '.1.3.6', name: 'a', program: 'b', args: 'c  "d', usesShell: true, cacheSeconds: 7, timeoutMs: 500 },
    ]);
    expect(extend[0]).toMatchObject({ user: 'nobody', refreshSeconds: 60, maxOutputBytes: 9 });
    expect(pass).toMatchObject([{ root: '.1.3.6', priority: 1, timeoutMs: 2000, commandLine: '/bin/x "y"' }]);
  });

  it('has limits for all lines', async () => {
    expect(await load('')).toMatchObject({ timeoutMs: 30_000, maxOutputBytes: 1 << 20, extendWritable: false });
    expect(await load('scriptTimeout 2\nscriptMaxOutput 5\nscriptConcurrency 3\nextendWritable yes')).toMatchObject({
      timeoutMs: 2000,
      maxOutputBytes: 5,
      concurrency: 3,
      extendWritable: true,
    });
  });

  it.each([
    ['extend a', /^error 1: write extend/],
    ['extend a /x\nexec a /y', /^error 2: .*NAME a is already used at .*a.conf:1/],
    ['extend a /x\nexecfix a /y', /^error 2: .*no exec or sh line/],
    ['exec .1.3.6 a /x', /^error 1: .*write extend in its place/],
    ['extend .iso.org a /x', /^error 1: .*numbers and dots/],
    ['extend 1.3.6.1 a /x', /^warning 1: 1.3.6.1 is taken as the NAME/],
    [`extend ${'é'.repeat(57)} /x`, /^error 1: .*shorten it to 113 bytes/],
    ['extend -execType shell a /x', /^warning 1: -execType is exec or sh/],
    ['pass .1.3.6', /^error 1: write pass/],
    ['pass .1.3 /x\npass_persist .1.3 /y', /^error 2: .*another -p/],
    ['pass -p 256 .1.3 /x', /^error 1: -p must be a whole number from 0 to 255/],
    ['pass -refresh 5 .1.3 /x', /^error 1: unknown option; this line takes -p, -timeout/],
    ['extendfix -refresh 5 a /x', /^error 1: unknown option/],
    ['extend -usr nobody a /x', /^error 1: unknown option/],
    ['extend -timeout', /^error 1: -timeout needs a value/],
    ['scriptTimeout 0', /^error 1: scriptTimeout takes seconds above 0/],
    ['scriptMaxOutput 1M', /^error 1: scriptMaxOutput, in bytes, must be a whole number/],
  ])('explains %j', async (text, problem) => {
    expect((await load(text)).problems).toEqual([expect.stringMatching(problem)]);
  });
});
