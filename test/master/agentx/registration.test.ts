import { describe, expect, test } from 'vitest';
import { lacksSnmpTools } from '../../support/requirements.js';
import type { RegionOptions } from '../../support/scripted-subagent.js';
import { ERRORS, NO_OBJECT, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741', () => {
  const { at, int, open, subagent, snmp, short, logged } = useMaster();

  describe('§7.1.4 Register', () => {
    type Region = [string, RegionOptions?];
    test.each<[string, Region, Region, boolean]>([
      ['the same subtree and priority', ['.1'], ['.1'], true],
      ['the same subtree at another priority', ['.1'], ['.1', { priority: 126 }], false],
      ['the same subtree in another context', ['.1'], ['.1', { context: 'lab' }], false],
      ['the empty context and the default one', ['.1'], ['.1', { context: '' }], true],
      ['a subtree inside another', ['.1'], ['.1.1'], false],
      ['a subtree around another', ['.1.1'], ['.1'], false],
      ['an instance and the same subtree', ['.1.0', { instance: true }], ['.1.0'], true],
      ['a subtree at the start of a range', ['.1.7', { range: [7, 5] }], ['.1.7'], true],
      ['a subtree at the end of a range', ['.1.7', { range: [7, 5] }], ['.5.7'], true],
      ['a subtree just past a range', ['.1.7', { range: [7, 5] }], ['.6.7'], false],
      ['a range over a subtree', ['.3.7'], ['.1.7', { range: [7, 5] }], true],
      ['ranges that share one arc', ['.1.7', { range: [7, 5] }], ['.5.7', { range: [7, 9] }], true],
      ['ranges for different rows', ['.1.7', { range: [7, 5] }], ['.1.8', { range: [7, 5] }], false],
      ['ranges that cross', ['.1.7', { range: [7, 5] }], ['.3.1', { range: [8, 9] }], true],
      ['ranges that would cross if longer', ['.1.7', { range: [7, 5] }], ['.3.1', { range: [8, 6] }], false],
    ])('step 1: %s', async (_, [first, firstOptions], [second, secondOptions], isDuplicate) => {
      await subagent(first, undefined, firstOptions);
      const { error } = await (await open()).register(at(second), secondOptions);
      expect(error).toBe(isDuplicate ? ERRORS.duplicateRegistration : 0);
    });

    test('step 1: a session cannot duplicate its own region', async () => {
      expect((await (await subagent('.1')).register(at('.1'))).error).toBe(ERRORS.duplicateRegistration);
    });

    test('step 1: the log names the owner, who keeps the region', async () => {
      const owner = await subagent('.1', [int('.1.0', 1)], { description: 'the owner' });
      await (await open({ description: 'latecomer' })).register(at('.1'));
      expect((await logged(/"latecomer" cannot register .*/))[0]).toContain(
        `${at('.1')}: subagent "the owner" (session ${owner.sessionId})`,
      );
      expect(await snmp().value(at('.1.0'))).toBe('INTEGER: 1');
    });

    test.each<[string, RegionOptions?]>([
      ['.1.3.6.1.2.1.74'],
      ['.1.3.6.1.2.1.74.1.3.2.1.4.1.1', { instance: true }],
      ['.1.3.6.1.6.3.15.1.2.2'],
      ['.1.3.6.1.6.3.16'],
      ['.1.3.6.1.2.1.70.1', { range: [7, 80] }],
      [''],
    ])('step 2: "%s" is denied', async (oid, options) => {
      expect((await (await open()).register(oid, { priority: 1, ...options })).error).toBe(ERRORS.requestDenied);
    });

    test.each<[string, RegionOptions?]>([['.1.3.6.1.6.3.16', { context: 'lab' }], ['.1.3.6.1.6.3.18']])(
      'step 2: "%s" %j, which the master does not serve, is free',
      async (oid, options) => expect((await (await open()).register(oid, options)).error).toBe(0),
    );

    test("step 2: a wide region shows nothing among the engine's own tables", async () => {
      const session = (await open()).serve([
        ['.1.3.6.1.2.1.74.9.0', 'int', 1],
        ['.1.3.6.1.2.1.75.0', 'int', 2],
      ]);
      await session.register('.1.3.6.1.2.1', { priority: 1 });
      expect(await snmp().value('.1.3.6.1.2.1.74.9.0')).toBe(NO_OBJECT);
      expect((await snmp().getNext('.1.3.6.1.2.1.74.8')).lines).toEqual(['.1.3.6.1.2.1.75.0 = INTEGER: 2']);
    });

    test('a better priority takes over a system object, until it goes', async () => {
      const sysDescr = '.1.3.6.1.2.1.1.1';
      const session = (await open()).serve([[`${sysDescr}.0`, 'string', 'mine']]);
      await session.register(sysDescr, { priority: 1 });
      expect(await snmp().value(`${sysDescr}.0`)).toBe('STRING: "mine"');
      await session.close();
      expect(await snmp().value(`${sysDescr}.0`)).toMatch(/^STRING: "Linux /);
    });

    test('§6.2.3: range_subid counts the arcs of the prefix too', async () => {
      const session = (await open()).serve([int('.2.7', 1)]);
      const { wire } = session;
      await session.send('Register', [
        wire.bytes(0, 127, 7, 0),
        wire.oid(at('.1.7').replace('.1.3.6.1.9', ''), 9),
        wire.u32(3),
      ]);
      expect(await snmp().value(at('.2.7'))).toBe('INTEGER: 1');
    });

    test('only so many different ranges may overlap', async () => {
      const session = await open();
      const responses = await Promise.all(
        Array.from({ length: 129 }, (_, i) => session.register(at(`.1.${i}`), { range: [7, 2 + i] })),
      );
      expect(responses.map(({ error }) => error)).toEqual([...Array(128).fill(0), ERRORS.requestDenied]);
    });
  });

  describe('§7.1.4.1 the authoritative region', () => {
    test('rule 1: the most specific wins, whatever the priority', async () => {
      await subagent('', [int('.1.0', 1)], { priority: 1 });
      await subagent('.1', [int('.1.0', 2)], { priority: 255 });
      expect(await snmp().value(at('.1.0'))).toBe('INTEGER: 2');
    });

    test('rule 1: a range is as specific as a subtree of its length', async () => {
      await subagent('.2', [int('.2.0', 1)]);
      await subagent('.1', [int('.2.0', 2)], { range: [7, 9], priority: 100 });
      expect(await snmp().value(at('.2.0'))).toBe('INTEGER: 2');
    });

    test('rule 2: the smaller priority wins, and the other is never asked', async () => {
      const worse = await subagent('', [int('.1', 1), int('.2', 1)], { priority: 20 });
      await subagent('', [int('.1', 2)], { priority: 10 });
      expect(short(await snmp().walk(at()))).toEqual(['.1=2', '.1=end']);
      expect(await worse.seenTypes()).toEqual([]);
    });

    test('each hidden region comes back in turn', async () => {
      const sessions = [
        await subagent('.1', [int('.1.0', 1)], { priority: 1 }),
        await subagent('.1', [int('.1.0', 2)], { priority: 2 }),
        await subagent('', [int('.1.0', 3)]),
      ];
      for (const [i, session] of sessions.entries()) {
        expect(await snmp().value(at('.1.0'))).toBe(`INTEGER: ${i + 1}`);
        await session.close();
      }
      expect(await snmp().value(at('.1.0'))).toBe(NO_OBJECT);
    });

    test('an instance hides only itself', async () => {
      await subagent('', [int('.1', 1), int('.1.5', 1)]);
      await subagent('.1', [int('.1', 2), int('.1.5', 2)], { instance: true });
      expect(short(await snmp().walk(at()))).toEqual(['.1=2', '.1.5=1', '.1.5=end']);
    });

    test('§7.1.4.2.3: two subagents share the rows of a table', async () => {
      for (const row of [2, 1])
        await subagent(
          `.1.${row}`,
          [1, 2, 3].map((column) => int(`.${column}.${row}`, row)),
          { range: [7, 3] },
        );
      const expected = ['.1.1=1', '.1.2=2', '.2.1=1', '.2.2=2', '.3.1=1', '.3.2=2', '.3.2=end'];
      expect(short(await snmp().walk(at()))).toEqual(expected);
      expect(short(await snmp().bulkWalk(at()))).toEqual(expected);
    });

    test.each(['.0', '.0.7'])('a range over every arc (%s) is walked in a few requests', async (suffix) => {
      const around = await subagent('', [int('.5.1', 1), int('.4000000000.9', 1)], { priority: 200 });
      const wide = await subagent(suffix, [int('.70000.7.1', 2), int('.4294967295.7.4294967295', 2)], {
        range: [7, 2 ** 32 - 1],
      });
      await subagent(suffix, [int('.9.7.1', 3)], { range: [7, 2 ** 32 - 1], priority: 128 });
      const all = [
        '.5.1=1',
        '.70000.7.1=2',
        '.4000000000.9=1',
        '.4294967295.7.4294967295=2',
        '.4294967295.7.4294967295=end',
      ];
      expect(short(await snmp().walk(at()))).toEqual(all.filter((line) => suffix === '.0.7' || !line.endsWith('=1')));
      expect(around.seen.length + wide.seen.length).toBeLessThan(100);
    });
  });

  describe('§7.1.5 Unregister', () => {
    const registered: RegionOptions = { priority: 9, range: [7, 5], context: 'lab' };
    test.each<[string, string, RegionOptions]>([
      ['subtree', '.2.7', {}],
      ['priority', '.1.7', { priority: 10 }],
      ['range_subid', '.1.7', { range: [8, 7] }],
      ['upper bound', '.1.7', { range: [7, 4] }],
      ['context', '.1.7', { context: undefined }],
    ])('step 1: another %s is unknownRegistration', async (_, suffix, difference) => {
      const session = await subagent('.1.7', undefined, registered);
      expect((await session.unregister(at(suffix), { ...registered, ...difference })).error).toBe(
        ERRORS.unknownRegistration,
      );
      expect((await session.unregister(at('.1.7'), registered)).error).toBe(0);
    });

    test("step 1: another session's region is unknownRegistration", async () => {
      await subagent('.1');
      expect((await (await open()).unregister(at('.1'))).error).toBe(ERRORS.unknownRegistration);
    });

    test('step 2: the region goes, once, and can be registered again', async () => {
      const session = await subagent('.1', [int('.1.0', 1)]);
      expect((await session.unregister(at('.1'))).error).toBe(0);
      expect(await snmp().value(at('.1.0'))).toBe(NO_OBJECT);
      expect((await session.unregister(at('.1'))).error).toBe(ERRORS.unknownRegistration);
      expect((await session.register(at('.1'))).error).toBe(0);
    });
  });
});
