import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSessionOptions, splitOptions } from '../../src/client/arguments.js';
import { UserError } from '../../src/util/errors.js';

const parse = (line: string) => parseSessionOptions(splitOptions(line.split(' ')).options);

test('splits options from operands as getopt does', () => {
  const words = '-v2c host -dc -x -3m 0x1 -3K0x2 -Cn lab -Ci -- -5'.split(' ');
  expect(splitOptions(words, { switches: 'd', longNames: ['Cn'] })).toEqual({
    options: Object.entries({ v: '2c', d: '', c: '-x', '3m': '0x1', '3K': '0x2', Cn: 'lab', C: 'i' }),
    operands: ['host', '-5'],
  });
});

test('reads every session option, and the later one wins', () => {
  const key = `0x${'ab'.repeat(20)}`;
  const line = `-v1 -v3 -u me -l AUTHPRIV -a sha -A hunter2222 -3k ${key} -x aes -3M ${key} -n lab -Z 3,9 -e 0x8000000001 -E 8000000002 -t .25 -r 0`;
  expect(parse(line)).toMatchObject({
    timeoutMs: 250,
    retries: 0,
    security: {
      version: 3,
      level: 3,
      context: 'lab',
      clock: { boots: 3, time: 9 },
      engineId: Buffer.from('8000000001', 'hex'),
      contextEngineId: Buffer.from('8000000002', 'hex'),
      credentials: {
        auth: { protocol: { name: 'SHA' }, secret: { form: 'localized' } },
        priv: { protocol: { name: 'AES' }, secret: { form: 'master' } },
      },
    },
  });
});

test.each([
  ['-v 2', /1, 2c or 3/],
  ['-v 1', /community is missing/],
  ['-v 3', /user is missing/],
  ['-c x -t 0', /-t takes/],
  ['-c x -r', /-r needs a value/],
  ['-u me -l auth', /-A/],
  ['-u me -l priv -A hunter2222', /-X/],
  ['-u me -l auth -A hunter2', /too short/],
])('refuses %s', (line, message) => expect(() => parse(line)).toThrow(message));

test('any words give settings, or a UserError that quotes no value', () => {
  const flag = fc.constantFrom(...[...'vculaAxXeEnZrt', '3m', '3K'].map((name) => `-${name}`));
  const pair = fc.tuple(flag, fc.constantFrom('3', '1', 'hunter2', 'hunter2222', '', 'SHA', 'AES', '0x00'));
  fc.assert(
    fc.property(fc.array(pair), (pairs) => {
      try {
        expect(parseSessionOptions(splitOptions(pairs.flat()).options).timeoutMs).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        expect(String(error)).not.toContain('hunter');
      }
    }),
  );
});
