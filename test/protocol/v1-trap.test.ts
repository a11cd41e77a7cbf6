import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatOid, parseOid } from '../../protocol/oid.js';
import { trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import { fromV1Trap, toV1Trap } from '../../protocol/snmp/v1-trap.js';

const HERE = Uint8Array.of(10, 0, 0, 1);

test.each([
  ['.1.3.6.1.6.3.1.1.5.1', '.1.3.6.1.6.3.1.1.5 0 0'],
  ['.1.3.6.1.6.3.1.1.5.6', '.1.3.6.1.6.3.1.1.5 5 0'],
  ['.1.3.6.1.6.3.1.1.5.7', '.1.3.6.1.6.3.1.1.5 6 7'],
  ['.1.3.6.1.4.1.9.0.4', '.1.3.6.1.4.1.9 6 4'],
  ['.1.3.6.1.4.1.9.2.4', '.1.3.6.1.4.1.9.2 6 4'],
])('%s becomes %s (RFC 3584 §3.2)', (oid, expected) => {
  const { enterprise, genericTrap, specificTrap } = toV1Trap([uptimeVarbind(1), trapOidVarbind(parseOid(oid))], HERE);
  expect(`${formatOid(enterprise)} ${genericTrap} ${specificTrap}`).toBe(expected);
});

test('a notification that is named as SMIv2 advises survives the way there and back', () => {
  const arc = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  fc.assert(
    fc.property(fc.array(arc), arc, arc, (arcs, last, uptime) => {
      const varbinds = [uptimeVarbind(uptime), trapOidVarbind([1, 3, ...arcs, 0, last])];
      expect(fromV1Trap(toV1Trap(varbinds, HERE))).toEqual(varbinds);
    }),
  );
});
