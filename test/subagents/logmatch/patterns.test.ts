import { execFileSync, spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Matcher, RunawayError } from '../../../subagents/logmatch/matcher.js';
import { translatePattern } from '../../../subagents/logmatch/posix-pattern.js';
import { strftime } from '../../../subagents/logmatch/strftime.js';
import { lacks } from '../../support/requirements.js';

const env = { ...process.env, LC_ALL: 'C' };
const isGnu = (program: string) => /GNU/.test(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '');
const matches = (pattern: string, ...lines: string[]) => new Matcher(translatePattern(pattern)).test(lines);

describe('patterns', () => {
  it.skipIf(lacks(isGnu('bash'), 'apt-get install bash'))("match as the C library's do", () => {
    const pieces = String.raw`a b 1 - . * + ? | ( ) (a|b) {2} {1,} {,1} { } [ ] [ab] [^a] []a] [a-] [\] [0-9] [b-a]
      [[:alpha:]] [[:punct:]] [^[:space:]] [[:odd:]] [[.-.]] [[=a=]] \. \d \w \W \s \b \< \> \1 \( ^ $`.split(/\s+/);
    const lines = ['', 'a', 'aa', 'ab', 'b a', 'a1-', 'd', '\\', '(a)', '].', 'abab}', '\xe9'];
    const patterns = fc
      .sample(fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 }), { seed: 7, numRuns: 1500 })
      .map((parts) => parts.join(''));
    const script =
      'mapfile -n "$0" -t lines; while IFS= read -r p; do for l in "${lines[@]}"; do [[ $l =~ $p ]]; printf $?; done; echo; done';
    const input = Buffer.from([...lines, ...patterns, ''].join('\n'), 'latin1');
    const theirs = execFileSync('bash', ['-c', script, String(lines.length)], { input, env, stdio: 'pipe' })
      .toString()
      .split('\n');
    const ours = (pattern: string) => {
      try {
        const expression = new RegExp(translatePattern(pattern));
        return lines.map((line) => Number(!expression.test(line))).join('');
      } catch {
        return '2'.repeat(lines.length);
      }
    };
    expect(patterns.map((pattern, at) => [pattern, ours(pattern), theirs[at]]).filter(([, a, b]) => a !== b)).toEqual(
      [],
    );
    expect(theirs.filter((result) => result.includes('0')).length).toBeGreaterThan(300);
  });

  it('see the line feed, but end before it', () => {
    expect(matches('fail[[:space:]]', 'fail\n', 'fails\n')).toEqual([true, false]);
    expect(matches('[^.]$', 'a.\n', 'a\n', 'a.\r\n', 'a')).toEqual([false, true, false, false]);
    expect(matches('.*a|b', 'ca\n', 'cb\n', 'c\n')).toEqual([true, true, false]);
  });

  it('that backtrack without end go on in linear time where they can, and are stopped where not', () => {
    const line = `${'a'.repeat(60)}\n`;
    expect(matches('(a+)+b', line, 'aab\n')).toEqual([false, true]);
    expect(() => matches('(a+)+\\1b', line)).toThrow(RunawayError);
  });
});

it.skipIf(lacks(isGnu('date'), 'apt-get install coreutils'))('file names have the dates that date(1) gives', () => {
  const format = `${[...'aAbBcCdDeFgGhHIjklmMpPrRsSTuUVwWxXyYz%Q'].map((letter) => `%${letter}`).join('|')}|%-d|%_m|%0e|%^b|%Ey`;
  const turns = [2020, 2021, 2024, 2025, 2027].flatMap((year) =>
    [-2, 0, 1, 3].map((day) => Date.UTC(year, 0, day, 12) / 1000),
  );
  const times = [...turns, ...fc.sample(fc.integer({ min: 1e9, max: 2e9 }), { seed: 7, numRuns: 100 })];
  const input = times.map((time) => `@${time}\n`).join('');
  const theirs = execFileSync('date', ['-f', '-', `+${format}`], { input, env, encoding: 'utf8' });
  expect(times.map((time) => `${strftime(format, new Date(time * 1000))}\n`).join('')).toBe(theirs);
});
