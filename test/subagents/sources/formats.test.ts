import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { member, parseJson, textOf } from '../../../subagents/sources/formats/json.js';
import { parseMetrics } from '../../../subagents/sources/formats/metrics.js';
import { parseDecimal, scaled, withoutExponent } from '../../../subagents/sources/formats/numbers.js';
import { escapeName, formatReference, parseReference, unescapeName } from '../../../subagents/sources/reference.js';
import { SourceError } from '../../../subagents/sources/source-error.js';

const SEEDED = { seed: 17, numRuns: 300 };

describe('numbers', () => {
  test.each([
    ['1.8446744073709551615e19', 0, 2n ** 64n - 1n],
    ['9.967089', 9, 9_967_089_000n],
    ['-0.0005', 3, -1n],
    ['0.30000000000000004', 3, 300n],
  ])('%s times 10^%i is exact', (text, scale, expected) => expect(scaled(parseDecimal(text)!, scale)).toBe(expected));

  test('a double keeps its value without an exponent', () => {
    const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => {
      const text = withoutExponent(number.toExponential());
      expect([text.includes('e'), Number(text)]).toEqual([false, number + 0]);
    });
    fc.assert(property, SEEDED);
  });

  test('a huge exponent is no number', () => expect(parseDecimal('1e999999999')).toBeUndefined());
});

describe('JSON', () => {
  test('integers of any size, and strings beside them, come back as they were', () => {
    const property = fc.property(fc.bigInt(), fc.string(), (number, text) => {
      const parsed = parseJson(`{"text":${JSON.stringify(text)},"number":${number}}`);
      expect([textOf(member(parsed, 'number')), member(parsed, 'text')]).toEqual([String(number), text]);
    });
    fc.assert(property, SEEDED);
  });

  test('inherited names are no members', () => expect(member(parseJson('{}'), 'constructor')).toBeUndefined());

  test.each([
    ['{"a": 1,\n"token": s3cret}', 'line 2 has a word without quotes'],
    ['{"a": 1,\n}', 'line 1 has a comma too many'],
    ['{\n// note\n"a": 1}', 'line 2 has a comment'],
    ['{"a": 1}\n{"a": 2}', 'a second value starts on line 2; join them, as jq -s does'],
    ['{"a": NaN,\n"b": 1\n"c": 2}', 'line 3 is malformed'],
    ['{"a": [1, 2', 'it ends too early'],
    ['{"a": 007}', 'line 1 is malformed'],
  ])('%j is refused by line, and not quoted', (text, fault) => {
    expect(() => parseJson(text)).toThrow(new SourceError(`it is not JSON: ${fault}`));
  });
});

describe('metrics', () => {
  const seriesOf = (text: string) =>
    [...parseMetrics(text).series].flatMap(([name, all]) =>
      all.map(({ labels, value }) => [name, Object.fromEntries(labels), value]),
    );

  test.each([
    ['up 1 1700000000000', ['up', {}, '1']],
    ['a_bucket{le="+Inf",} 17 # {trace_id="x"} 0.5 1.2', ['a_bucket', { le: '+Inf' }, '17']],
    ['a { b = "}, #" }\t-Inf', ['a', { b: '}, #' }, '-Inf']],
    ['{"my.métric","a.b"="c"} NaN', ['my.métric', { 'a.b': 'c' }, 'NaN']],
    ['job:rate5m{} 1e-3', ['job:rate5m', {}, '1e-3']],
  ])('%s', (line, expected) => expect(seriesOf(`${line}\n# EOF\n`)).toEqual([expected]));

  test('any label value comes back', () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'a"\\\n},n é') }), (text) => {
      const escaped = text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
      expect(seriesOf(`m{l="${escaped}"} 1`)).toEqual([['m', { l: text }, '1']]);
    });
    fc.assert(property, SEEDED);
  });

  test.each(['up', 'up{a="b" 1', 'up{a=b} 1', 'up 1,5', 'Not Found', 'up.5'])('%s fails the page', (line) => {
    expect(() => parseMetrics(`ok 1\n${line}`)).toThrow(/line 2 /);
  });
});

test('both readers take any text, or throw a SourceError', () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}[]":,\\#= \nae1.-', 'NaN', 'true') });
  const property = fc.property(
    text,
    fc.constantFrom<(text: string) => unknown>(parseJson, parseMetrics),
    (given, read) => {
      try {
        read(given);
      } catch (error) {
        expect(error).toBeInstanceOf(SourceError);
      }
    },
  );
  fc.assert(property, SEEDED);
});

test('any name can stand in a REFERENCE', () => {
  const property = fc.property(fc.oneof(fc.string(), fc.string({ unit: 'grapheme' })), (name) => {
    const text = formatReference({ path: ['*', escapeName(name)], scale: 3 });
    const { path, scale } = parseReference(text)!;
    expect(text).toMatch(/^[ !#-~]+$/);
    expect([path!.length, unescapeName(path![1]), scale]).toEqual([2, name, 3]);
  });
  fc.assert(property, SEEDED);
});
