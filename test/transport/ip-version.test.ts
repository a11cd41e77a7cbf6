import { isIP } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ipVersion } from '../../src/transport/ip-version.js';

test("ipVersion agrees with Node's isIP", () => {
  const odd = fc.constantFrom('', ' 1', '01', '00', '256', '-0', '-1', '+1', '1e1', '0x1', '1\n', 'a', '1:1', '::');
  const part = fc.oneof({ weight: 5, arbitrary: fc.nat(255).map(String) }, odd);
  const dotted = fc.array(part, { minLength: 3, maxLength: 5 }).map((parts) => parts.join('.'));
  const property = fc.property(fc.oneof(dotted, fc.ipV6()), (text) => ipVersion(text) === isIP(text));
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(ipVersion('127.0.0.1')).toBe(4);
});
