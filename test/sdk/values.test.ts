import { isIPv6, SocketAddress } from 'node:net';
import { defineSubagent, type Syntax } from 'agentxd';
import { testSubagent } from 'agentxd/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeDateAndTime, encodeDateAndTime } from '../../protocol/date-and-time.js';
import { formatIpAddress, parseIpAddress } from '../../protocol/ip-address.js';

const oid = '.1.3.6.1.9.1';
const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex, 'hex'));
const enums = { up: 1, down: 2 };
const bits = { type: 'Bits', enums: { a: 0, b: 7, c: 9 } } as const;

async function serve(syntax: Syntax, value: unknown) {
  const received: unknown[] = [];
  const setup = (agent) => {
    agent.scalar({ name: 'subject', oid, ...syntax }, { get: () => value, set: (next) => received.push(next) });
    agent.scalar({ oid: '.1.3.6.1.9.2', type: 'Integer32' }, { get: () => 1 });
  };
  return { ...(await testSubagent(defineSubagent({ name: 'values', setup }))), received };
}

describe('a plain value', () => {
  test.each<[Syntax, unknown, string, unknown]>([
    [{ type: 'Integer32', enums }, 'down', 'Integer32', 2],
    [{ type: 'Integer32', enums }, 1, 'Integer32', 1],
    [{ type: 'TruthValue' }, false, 'Integer32', 2],
    [{ type: 'Counter32' }, 2 ** 32 + 5, 'Counter32', 5],
    [{ type: 'Counter32' }, 2n ** 70n + 6n, 'Counter32', 6],
    [{ type: 'Counter64' }, 2n ** 64n + 7n, 'Counter64', 7n],
    [{ type: 'Counter64' }, 8.9, 'Counter64', 8n],
    [{ type: 'TimeTicks' }, 2 ** 32 + 1.5, 'TimeTicks', 1],
    [{ type: 'Gauge32' }, 1e12, 'Gauge32', 2 ** 32 - 1],
    [{ type: 'Gauge32' }, -3, 'Gauge32', 0],
    [{ type: 'Gauge32', ranges: [[10, 100]] }, 101n, 'Gauge32', 100],
    [{ type: 'DisplayString' }, 'é', 'OctetString', bytes('c3a9')],
    [{ type: 'OctetString', hint: '1x:' }, '00:1b:ff', 'OctetString', bytes('001bff')],
    [{ type: 'InetAddress' }, 'fe80::1%2', 'OctetString', bytes('fe80000000000000000000000000000100000002')],
    [{ type: 'IpAddress' }, '192.0.2.1', 'IpAddress', '192.0.2.1'],
    [{ type: 'ObjectIdentifier' }, '1.3.4294967295', 'ObjectIdentifier', '.1.3.4294967295'],
    [bits, ['a', 'c'], 'OctetString', bytes('8040')],
    [bits, [], 'OctetString', bytes('0000')],
    [{ type: 'Float' }, 1.5, 'Opaque', bytes('9f78043fc00000')],
  ])('%j carries %s', async (syntax, given, type, value) => {
    expect(await (await serve(syntax, given)).get(`${oid}.0`)).toEqual({ oid: `${oid}.0`, type, value });
  });

  test.each<[Syntax, unknown]>([
    [{ type: 'Integer32' }, 2 ** 31],
    [{ type: 'Integer32' }, 1.5],
    [{ type: 'Integer32' }, '1'],
    [{ type: 'Integer32', ranges: [[1, 5]] }, 6],
    [{ type: 'Integer32', enums }, 'constructor'],
    [{ type: 'Integer32', enums }, 3],
    [{ type: 'Unsigned32' }, -1],
    [{ type: 'Gauge32' }, NaN],
    [{ type: 'Counter64' }, -1n],
    [{ type: 'DisplayString', sizes: [[0, 3]] }, 'secret'],
    [{ type: 'IpAddress' }, '::1'],
    [{ type: 'ObjectIdentifier' }, '7.7'],
    [{ type: 'DateAndTime' }, new Date(NaN)],
    [bits, ['z']],
  ])('%j cannot carry %s: that object alone is left out, and named in the log', async (syntax, given) => {
    const plugin = await serve(syntax, given);
    expect(await plugin.get(`${oid}.0`)).toBeUndefined();
    expect(await plugin.walk()).toMatchObject([{ oid: '.1.3.6.1.9.2.0' }]);
    expect(plugin.problems).toEqual([expect.stringMatching(/^subject\.0 is left out: (?!.*secret)/)]);
  });
});

describe('a Set', () => {
  test.each<[Syntax, string, unknown, unknown]>([
    [{ type: 'Integer32', enums }, 'Integer32', 2, 'down'],
    [{ type: 'TruthValue' }, 'Integer32', 1, true],
    [{ type: 'DisplayString' }, 'OctetString', bytes('c3a9'), 'é'],
    [bits, 'OctetString', bytes('81'), ['a', 'b']],
    [bits, 'OctetString', bytes('807f'), ['a', 'c']],
    [{ type: 'DateAndTime' }, 'OctetString', bytes('07c8051a0d1e0f002d0400'), new Date('1992-05-26T17:30:15Z')],
    [{ type: 'Float' }, 'Opaque', bytes('9f78043fc00000'), 1.5],
  ])('hands %j over as a plain value', async (syntax, type, value, plain) => {
    const plugin = await serve(syntax, undefined);
    await plugin.set([{ oid: `${oid}.0`, type, value } as never]);
    expect(plugin.received).toEqual([plain]);
  });

  test.each<[Syntax, string, unknown, string]>([
    [{ type: 'Integer32' }, 'Gauge32', 1, 'wrongType'],
    [
      {
        type: 'Integer32',
        ranges: [
          [1, 5],
          [9, 9],
        ],
      },
      'Integer32',
      6,
      'wrongValue',
    ],
    [{ type: 'Integer32', enums }, 'Integer32', 3, 'wrongValue'],
    [{ type: 'TruthValue' }, 'Integer32', 0, 'wrongValue'],
    [{ type: 'OctetString', sizes: [[6, 6]] }, 'OctetString', 'short', 'wrongLength'],
    [{ type: 'DisplayString' }, 'OctetString', bytes('ff'), 'wrongValue'],
    [bits, 'OctetString', bytes('40'), 'wrongValue'],
    [{ type: 'DateAndTime' }, 'OctetString', bytes('07c8021e00000000'), 'wrongValue'],
    [{ type: 'DateAndTime' }, 'OctetString', bytes('07c8'), 'wrongLength'],
  ])('of %j with %s %s is %s', async (syntax, type, value, code) => {
    const plugin = await serve(syntax, undefined);
    await expect(plugin.set([{ oid: `${oid}.0`, type, value } as never])).rejects.toMatchObject({ code });
    expect(plugin.received).toEqual([]);
  });
});

test('a date survives DateAndTime, to a tenth of a second', () => {
  const tenths = fc.integer({ min: -2e10, max: 9e10 }).map((count) => new Date(count * 100));
  fc.assert(fc.property(tenths, (date) => void expect(decodeDateAndTime(encodeDateAndTime(date))).toEqual(date)));
});

test('IPv6 addresses are read and written as Node does', () => {
  const sparse = fc
    .array(fc.constantFrom(0, 0, 0, 1, 0xa0), { minLength: 14, maxLength: 14 })
    .map((rest) => Uint8Array.of(0, 1, ...rest));
  fc.assert(
    fc.property(sparse, fc.boolean(), (octets, isReversed) => {
      const address = isReversed ? octets.reverse() : octets;
      const text = formatIpAddress(address)!;
      expect(parseIpAddress(text)).toEqual(address);
      expect(parseIpAddress(new SocketAddress({ address: text, family: 'ipv6' }).address)).toEqual(address);
    }),
  );
  const nearly = fc
    .array(fc.constantFrom(':', '::', '1', 'abcd', '12345', '1.2.3.4', '1:2:3:'), { maxLength: 8 })
    .map((parts) => `${parts.join('')}:1`);
  fc.assert(
    fc.property(nearly, (text) => void expect(parseIpAddress(text) !== undefined).toBe(isIPv6(text))),
    { numRuns: 500 },
  );
});
