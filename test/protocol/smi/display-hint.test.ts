import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatInteger, formatOctets, parseInteger, parseOctets } from '../../../protocol/smi/display-hint.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');

describe('octet hints', () => {
  it.each([
    ['255a', '48656c6c6f', 'Hello'],
    ['1a', '6162', 'ab'],
    ['255t', 'c3a9e282ac', 'é€'],
    ['1x:', '001b210a0b0c', '00:1b:21:0a:0b:0c'],
    ['1x:', '', ''],
    ['1x', '000aff', '000aff'],
    ['32x', '000aff', '000aff'],
    ['1o ', '08ff', '10 377'],
    ['1d.1d.1d.1d/2d', 'c000020100a1', '192.0.2.1/161'],
    ['2d-1d-1d,1d:1d:1d.1d,1a1d:1d', '07c8051a0d1e0f002d0400', '1992-5-26,13:30:15.0,-4:0'],
    ['2d-1d-1d,1d:1d:1d.1d,1a1d:1d', '07c8051a0d1e0f00', '1992-5-26,13:30:15.0'],
    ['0a[2x:2x]0a:2d', '20010db800a1', '[2001:0db8]:161'],
    ['*1x:/1x:', '02aabbccddee', 'aa:bb/cc:dd:ee'],
    ['*1x:/1x:', '00ccdd', '/cc:dd'],
    ['*1x:/1x:', '02aabb', 'aa:bb'],
    ['*1d.;', '020102010303040506', '1.2;3;4.5.6'],
    ['8d', 'ffffffffffffffff', '18446744073709551615'],
  ])('%s shows %s as %s, and reads it back', (hint, octets, text) => {
    expect(formatOctets(hint, Buffer.from(octets, 'hex'))).toBe(text);
    expect(hex(parseOctets(hint, text))).toBe(octets);
  });

  it('writes and reads hex without leading zeros', () => {
    expect(formatOctets('1x:', Uint8Array.of(0, 27, 10), { padHex: false })).toBe('0:1b:a');
    expect(formatOctets('1x', Uint8Array.of(0, 27, 10), { padHex: false })).toBe('001b0a');
    expect(hex(parseOctets('2x:', 'FE80:0:1'))).toBe('fe8000000001');
  });

  it('drops a UTF-8 character that was cut short', () => {
    expect(formatOctets('255t', Buffer.from('61e282', 'hex'))).toBe('a');
  });

  it.each([
    ['1x:', '00-1b'],
    ['1x:', '00:1b:'],
    ['1x:', '001:b'],
    ['1x:', 'zz'],
    ['1d.', '256'],
    ['1d.', '1..2'],
    ['0a[2x]', '2001]'],
    ['*1d.', '1.'.repeat(255) + '1'],
  ])('%s refuses %s', (hint, text) => {
    expect(() => parseOctets(hint, text)).toThrow(/does not fit the display hint/);
  });

  it.each(['', 'x', '1q', '1x:/', '0a', '1d.0a', '99999999999x'])('refuses the hint "%s"', (hint) => {
    expect(() => formatOctets(hint, Uint8Array.of(1))).toThrow(/not a display hint/);
  });

  it('reads back whatever it writes', () => {
    const hints = fc.constantFrom('1x:', '1x', '1d.', '1o,', '1x:1d-1o ', '40x');
    fc.assert(
      fc.property(hints, fc.uint8Array(), (hint, bytes) => {
        expect(hex(parseOctets(hint, formatOctets(hint, bytes)))).toBe(hex(bytes));
      }),
    );
  });

  it('ends on any hint and text, with a value or a RangeError', () => {
    const from = (chars) => fc.string({ unit: fc.constantFrom(...chars), maxLength: 8 });
    const spec = fc.tuple(from('*'), fc.nat(3), fc.constantFrom(...'xdoat'), from(':/'));
    const hints = fc.array(spec.map(([star, n, format, marks]) => star.slice(0, 1) + n + format + marks.slice(0, 2)));
    fc.assert(
      fc.property(hints, from('01f:/é'), (specs, text) => {
        try {
          expect(formatOctets(specs.join(''), parseOctets(specs.join(''), text))).toBeTypeOf('string');
        } catch (error) {
          expect(error).toBeInstanceOf(RangeError);
          expect(error.message).toMatch(/display hint/);
        }
      }),
    );
  });
});

describe('integer hints', () => {
  it.each([
    ['d', -17n, '-17'],
    ['d-2', 1234n, '12.34'],
    ['d-2', -5n, '-0.05'],
    ['x', -255n, '-ff'],
    ['o', 8n, '10'],
    ['b', 5n, '101'],
  ])('%s shows %s as %s, and reads it back', (hint, value, text) => {
    expect(formatInteger(hint, value)).toBe(text);
    expect(parseInteger(hint, text)).toBe(value);
  });

  it('fills in missing decimals', () => {
    expect(['12', '12.3', '.5'].map((text) => parseInteger('d-2', text))).toEqual([1200n, 1230n, 50n]);
  });

  it.each([
    ['d-2', '1.234'],
    ['d-2', ''],
    ['d', '1.5'],
    ['b', '12'],
    ['x-1', '1'],
  ])('%s refuses "%s"', (hint, text) => {
    expect(() => parseInteger(hint, text)).toThrow(RangeError);
  });
});
