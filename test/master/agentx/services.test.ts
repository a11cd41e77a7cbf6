import { describe, expect, test } from 'vitest';
import type { Bind } from '../../support/agentx-wire.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { ERRORS, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741', () => {
  const { at, int, open, snmp } = useMaster();
  const values = ({ binds }: { binds: Bind[] }) => binds.map(([, , value]) => value);

  describe('§7.1.2 IndexAllocate', () => {
    test.each<[Bind[1], Bind[2]]>([
      ['int', 7],
      ['gauge', 2 ** 32 - 1],
      ['ticks', 1],
      ['string', 'eth0'],
      ['oid', '.1.3.6'],
      ['ip', '\x7f\0\0\x01'],
    ])('step 1c: a given %s is allocated once', async (type, value) => {
      const binds: Bind[] = [[at(), type, value]];
      expect(await (await open()).allocate(binds)).toMatchObject({ error: 0, binds });
      expect(await (await open()).allocate(binds)).toMatchObject({
        error: ERRORS.indexAlreadyAllocated,
        index: 1,
        binds,
      });
    });

    test.each<[Bind[1], Bind[2]?]>([['null'], ['counter', 1], ['counter64', 1n], ['opaque', 'x'], ['endOfMibView']])(
      'step 1a: %s cannot be an index',
      async (type, value?) => {
        expect((await (await open()).allocate([[at(), type, value]])).error).toBe(ERRORS.indexWrongType);
      },
    );

    test('step 1b: the type is fixed only while values are allocated', async () => {
      const session = await open();
      await session.allocate([int('', 1)]);
      expect((await session.allocate([[at(), 'string', 'a']])).error).toBe(ERRORS.indexWrongType);
      await session.deallocate([int('', 1)]);
      expect((await session.allocate([[at(), 'string', 'a']])).error).toBe(0);
    });

    test('step 1c: each index object and context has its own values', async () => {
      const session = await open();
      expect((await session.allocate([int('.1', 1), int('.2', 1)])).error).toBe(0);
      expect((await session.allocate([int('.1', 1)], undefined, 'lab')).error).toBe(0);
    });

    test('step 1d: a new value has never been allocated, even if since released', async () => {
      const first = await open();
      await first.allocate([int('', 1), int('', 3)]);
      await first.close();
      expect(values(await (await open()).allocate([int('', 0), int('', 0)], 'new'))).toEqual([2, 4]);
    });

    test('step 1d: a very large given value does not use up the new ones', async () => {
      const session = await open();
      await session.allocate([int('', 2 ** 31 - 1)]);
      expect(values(await session.allocate([int('', 0)], 'new'))).toEqual([1]);
    });

    test.each<[Bind[1], string]>([
      ['string', ''],
      ['oid', ''],
    ])('step 1d: a new %s is generated, and is then taken', async (type, blank) => {
      const session = await open();
      const { binds } = await session.allocate(
        [
          [at(), type, blank],
          [at(), type, blank],
        ],
        'new',
      );
      expect(binds[0][2]).not.toBe(binds[1][2]);
      expect((await session.allocate([binds[1]])).error).toBe(ERRORS.indexAlreadyAllocated);
    });

    test('steps 1d and 1e: no IP address is invented', async () => {
      expect((await (await open()).allocate([[at(), 'ip', '\0\0\0\0']], 'any')).error).toBe(ERRORS.indexNoneAvailable);
    });

    test('step 1e: any value may be one that was released', async () => {
      const session = await open();
      await session.allocate([int('', 1), int('', 2)]);
      await session.deallocate([int('', 1)]);
      expect(values(await session.allocate([int('', 2), int('', 2)], 'any'))).toEqual([1, 3]);
    });

    test('step 1: when one varbind fails, none is allocated', async () => {
      const session = await open();
      const binds = [int('', 1), int('', 2), int('', 1)];
      expect(await session.allocate(binds)).toMatchObject({ error: ERRORS.indexAlreadyAllocated, index: 3, binds });
      expect(values(await session.allocate([int('', 0)], 'new'))).toEqual([1]);
    });

    test('§7.1.4.2.2: allocation does not bind registration', async () => {
      await (await open()).allocate([int('.1', 7)]);
      expect((await (await open()).register(at('.1.7'))).error).toBe(0);
    });
  });

  describe('§7.1.3 IndexDeallocate', () => {
    test("step 1a: a value that is free, or another session's, is indexNotAllocated", async () => {
      await (await open()).allocate([int('', 1)]);
      const session = await open();
      for (const bind of [int('', 1), int('', 2), int('.9', 1)]) {
        expect(await session.deallocate([bind])).toMatchObject({ error: ERRORS.indexNotAllocated, index: 1 });
      }
    });

    test('step 1: when one varbind fails, none is released', async () => {
      const session = await open();
      await session.allocate([int('', 1)]);
      expect(await session.deallocate([int('', 1), int('', 2)])).toMatchObject({
        error: ERRORS.indexNotAllocated,
        index: 2,
      });
      expect((await session.allocate([int('', 1)])).error).toBe(ERRORS.indexAlreadyAllocated);
    });

    test("step 2: a value that has changed hands outlasts its first owner's session", async () => {
      const [first, second] = [await open(), await open()];
      await first.allocate([int('', 5), int('', 6)]);
      await first.deallocate([int('', 5)]);
      await second.allocate([int('', 5)]);
      await first.close();
      const third = await open();
      expect((await third.allocate([int('', 5)])).error).toBe(ERRORS.indexAlreadyAllocated);
      expect((await third.allocate([int('', 6)])).error).toBe(0);
    });

    test('step 2: a released value can be asked for again', async () => {
      const session = await open();
      await session.allocate([int('', 5)]);
      expect(await session.deallocate([int('', 5)])).toMatchObject({ error: 0, binds: [int('', 5)] });
      expect((await (await open()).allocate([int('', 5)])).error).toBe(0);
    });
  });

  describe('§7.1.6 and §7.1.7 agent capabilities', () => {
    const SYS_OR_TABLE = '.1.3.6.1.2.1.1.9';

    test('a row is added to sysORTable, and sysORLastChange is its time', async () => {
      await (await open()).addCaps(at(), 'my capabilities');
      const { stdout } = await snmp().walk(SYS_OR_TABLE);
      const [, index] = /\.9\.1\.3\.(\d+) = STRING: "my capabilities"/.exec(stdout)!;
      expect(await snmp().value(`${SYS_OR_TABLE}.1.2.${index}`)).toBe(`OID: ${at()}`);
      expect(await snmp().value(`${SYS_OR_TABLE}.1.4.${index}`)).toBe(await snmp().value('.1.3.6.1.2.1.1.8.0'));
    });

    test('a row of a context shows only there', async () => {
      await (await open()).addCaps(at(), 'in the lab', 'lab');
      expect((await snmp().with('-c', 'lab').walk(SYS_OR_TABLE)).stdout).toContain('in the lab');
      expect((await snmp().walk(SYS_OR_TABLE)).stdout).not.toContain('in the lab');
    });

    test('a description is cut to a DisplayString', async () => {
      await (await open()).addCaps(at(), 'y'.repeat(300));
      expect((await snmp().walk(SYS_OR_TABLE)).stdout).toMatch(/"y{255}"/);
    });

    test('only the session that added a row, in its context, can remove it', async () => {
      const session = await open();
      await session.addCaps(at(), 'removable');
      expect((await (await open()).removeCaps(at())).error).toBe(ERRORS.unknownAgentCaps);
      expect((await session.removeCaps(at(), 'lab')).error).toBe(ERRORS.unknownAgentCaps);
      expect((await session.removeCaps(at())).error).toBe(0);
      expect((await snmp().walk(SYS_OR_TABLE)).stdout).not.toContain('removable');
      expect((await session.removeCaps(at())).error).toBe(ERRORS.unknownAgentCaps);
    });
  });

  describe('§7.1.10 Notify', () => {
    const uptime: Bind = ['.1.3.6.1.2.1.1.3.0', 'ticks', 5];
    const trap: Bind = ['.1.3.6.1.6.3.1.1.4.1.0', 'oid', '.1.3.6.1.9.0.1'];
    const object: Bind = ['.1.3.6.1.9.1.0', 'string', 'abc'];
    test.each<[string, Bind[], number]>([
      ['step 1b: sysUpTime, then snmpTrapOID', [uptime, trap, object], 0],
      ['step 2b: snmpTrapOID first', [trap, object], 0],
      ['step 1a: sysUpTime, then something else', [uptime, object, trap], 2],
      ['step 1a: sysUpTime alone', [uptime], 2],
      ['step 2a: something else first', [object, trap], 1],
      ['step 2a: no varbinds', [], 1],
      ['an snmpTrapOID that is no OID', [[trap[0], 'int', 1]], 1],
      ['a value that BER cannot carry', [trap, [object[0], 'ip', 'toolong']], 2],
    ])('%s', async (_, binds, index) => {
      expect(await (await open()).notify(binds)).toMatchObject({
        error: index ? ERRORS.processingError : 0,
        index,
        binds,
      });
    });
  });
});
