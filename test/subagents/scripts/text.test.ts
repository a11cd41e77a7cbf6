import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { splitCommand } from '../../../subagents/programs/command-line.js';
import { LineReader } from '../../../subagents/scripts/pass/line-reader.js';
import { findSetError, parseAnswer } from '../../../subagents/scripts/pass/protocol.js';
import { formatValue, parseValue } from '../../../subagents/scripts/pass/values.js';

describe('command lines', () => {
  it('gives back any words that were quoted', () => {
    const quote = (word: string) => `"${word.replace(/["\\]/g, '\\$&')}"`;
    fc.assert(
      fc.property(fc.array(fc.string()), (words) => {
        expect(splitCommand(words.map(quote).join(' \t'))).toEqual(words);
      }),
    );
  });
});

describe('the text of pass', () => {
  it('writes any octets as one printable line, which reads back the same', () => {
    const octets = fc.oneof(
      fc.uint8Array(),
      fc.string().map((text) => Uint8Array.from(Buffer.from(text))),
    );
    fc.assert(
      fc.property(octets, (value) => {
        const { word, text } = formatValue({ type: 'OctetString', value });
        expect(text).toMatch(/^[ -~]*$/);
        expect([...(parseValue(word, text)!.value as Uint8Array)]).toEqual([...value]);
      }),
    );
  });

  it('reads every 64-bit counter exactly', () => {
    fc.assert(
      fc.property(fc.bigInt(0n, 2n ** 64n - 1n), (value) => {
        expect(parseValue('Counter64', ` ${value} `)).toEqual({ type: 'Counter64', value });
      }),
    );
  });

  it('takes any lines without throwing', () => {
    const type = fc.constantFrom('integer', 'integer64', 'octet', 'objectid', 'ipaddress', 'gauge', 'x');
    fc.assert(
      fc.property(type, fc.string({ unit: fc.constantFrom(...'0129afx.-+ \r') }), (word, text) => {
        expect(parseAnswer(['1.3', word, text])?.oid).toBe('.1.3');
      }),
    );
  });

  it.each([
    ['integer', '4294967295', { type: 'Integer32', value: -1 }],
    ['ipaddress', '1.2.3.400', undefined],
    ['objectid', 'sysDescr', undefined],
  ])('reads the %s %s', (type, text, value) => expect(parseValue(type, text)).toEqual(value));

  it('keeps a CR that belongs to a string', () => {
    expect(parseAnswer(['.1.3', 'string', 'a\r'])?.value?.value).toEqual(Buffer.from('a\r'));
  });

  it.each([
    [[], undefined],
    [['DONE\r'], undefined],
    [['a warning', 'Wrong-Type \r'], 'wrongType'],
    [['NONE'], 'notWritable'],
    [['bad-value'], 'wrongValue'],
  ])('takes the answer %j to a set as %s', (lines, error) => expect(findSetError(lines)).toBe(error));

  it('finds the same lines however the bytes arrive', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.string({ unit: fc.constantFrom('a', '\n', '\xff') })), async (chunks) => {
        const reader = new LineReader(1000);
        for (const chunk of chunks) reader.add(Buffer.from(chunk, 'latin1'));
        reader.end();
        const lines = [];
        for (let line; (line = await reader.next()) !== undefined;) lines.push(line);
        expect(lines).toEqual(chunks.join('').split('\n').slice(0, -1));
      }),
    );
  });
});
