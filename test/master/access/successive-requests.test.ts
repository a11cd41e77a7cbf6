import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AccessControl } from '../../../src/master/access/access-control.js';
import { NO_RULES } from '../../../src/master/access/rules.js';
import { configure } from './configure.js';

const LINES = [
  'com2sec near 10.0.0.0/8 public',
  'com2sec far 192.0.2.1 public',
  'com2sec6 six ::1 public',
  'group g v2c near',
  'group h usm near',
  'group h v2c far',
  ...[1, 2, 3, 4].map((arc) => `view v${arc} included .1.${arc}`),
  'access g "" any noauth exact v1 v2 none',
  'access g lab any noauth exact v2 none v1',
  'access h "" any noauth exact v3 none none',
  'access h "" usm priv exact v4 v4 v4',
];
const request = fc.record({
  address: fc.constantFrom('10.0.0.1', '192.0.2.1', '192.0.2.2', '::1'),
  principal: fc.record({
    securityModel: fc.constantFrom(2, 3),
    securityName: fc.constantFrom('near', 'far'),
    securityLevel: fc.constantFrom(1, 3),
  }),
  context: fc.constantFrom('', 'lab'),
  use: fc.constantFrom('read', 'write', 'notify'),
});

function rights(access: AccessControl, { address, principal, context, use }) {
  const view = access.viewFor(principal, context, use);
  return [
    access.resolveCommunity(Buffer.from('public'), { transport: 'udp', address }),
    typeof view === 'string' ? view : [1, 2, 3, 4].filter((arc) => view.includes([1, arc])),
  ];
}

test('the rights of a request do not depend on the one before', async () => {
  const { access, config, errors } = await configure(...LINES);
  expect(errors).toEqual([]);
  const property = fc.property(request, (each) => {
    const fresh = new AccessControl();
    fresh.configure(config);
    expect(rights(access, each)).toEqual(rights(fresh, each));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('the same request loses its rights with a change of the rules', async () => {
  const { access, config } = await configure(...LINES);
  const principal = { securityModel: 2, securityName: 'near', securityLevel: 1 };
  const ask = () => rights(access, { address: '10.0.0.1', principal, context: '', use: 'read' });
  expect(ask()[1]).toEqual([1]);
  access.configure(NO_RULES);
  expect(ask()).toEqual([undefined, 'noGroupName']);
  access.manage(config);
  expect(ask()[1]).toEqual([1]);
  access.manage(NO_RULES);
  expect(ask()[1]).toBe('noGroupName');
});
