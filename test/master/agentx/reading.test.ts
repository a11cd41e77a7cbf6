import { describe, expect, test } from 'vitest';
import type { Bind } from '../../support/agentx-wire.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { answerFrom } from '../../support/scripted-subagent.js';
import { ERRORS, LIBNETSNMP, NO_OBJECT, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741', () => {
  const { at, int, subagent, snmp, short, failure, logged } = useMaster(
    'agentXTimeout 30\nagentXSubagent able* bulk=yes pipeline=yes',
  );
  const column = (suffix: string, count: number) =>
    Array.from({ length: count }, (_, i) => int(`${suffix}.${i + 1}`, i + 1));
  const once = () => snmp().with('-Cf');

  describe('§7.2.1 general rules', () => {
    test('rule 2: one transaction ID for a request, and another for the next', async () => {
      const session = await subagent('.1', [int('.3.0', 1)]);
      await session.register(at('.3'));
      await snmp().getNext(at());
      await snmp().getNext(at());
      const ids = session.seen.map(({ transactionId }) => transactionId);
      expect(ids).toEqual([ids[0], ids[0], ids[2], ids[2]]);
      expect(ids[2]).not.toBe(ids[0]);
      expect(new Set(session.seen.map(({ packetId }) => packetId)).size).toBe(4);
    });

    test('rule 3: subagents are asked together, each in one PDU, and the order is kept', async () => {
      const [a, b] = [await subagent('.1'), await subagent('.2')];
      const result = snmp().get(at('.1.1'), at('.2.1'), at('.1.2'));
      const [toA, toB] = [await a.next(), await b.next()];
      expect(toA.ranges.map(({ start }) => start)).toEqual([at('.1.1'), at('.1.2')]);
      b.reply(toB, { binds: [int('.2.1', 2)] });
      a.reply(toA, { binds: [int('.1.1', 1), int('.1.2', 3)] });
      expect(short(await result)).toEqual(['.1.1=1', '.2.1=2', '.1.2=3']);
    });

    test('rule 5: a context is named only when it is not the default', async () => {
      const [inLab, inDefault] = [
        await subagent('', [int('.1', 1)], { context: 'lab' }),
        await subagent('', [int('.1', 2)]),
      ];
      expect([await snmp().with('-c', 'lab').value(at('.1')), await snmp().value(at('.1'))]).toEqual([
        'INTEGER: 1',
        'INTEGER: 2',
      ]);
      expect([inLab.seen[0].context, inDefault.seen[0].context]).toEqual(['lab', undefined]);
    });
  });

  describe('§7.2.1.1 and §7.2.5.2 Get', () => {
    test('step 2: a name in no region is noSuchObject, and nobody is asked', async () => {
      const session = await subagent('.1.1');
      expect([await snmp().value(at('.1')), await snmp().value(at('.2'))]).toEqual([NO_OBJECT, NO_OBJECT]);
      expect(await session.seenTypes()).toEqual([]);
    });

    test('step 5: the search range has a null end', async () => {
      const session = await subagent('', []);
      await snmp().get(at('.1'));
      expect(session.seen).toMatchObject([{ type: 'Get', ranges: [{ start: at('.1'), include: false, end: '' }] }]);
    });

    test.each<[Bind[1], Bind[2], string]>([
      ['int', -(2 ** 31), 'INTEGER: -2147483648'],
      ['int', 2 ** 31 - 1, 'INTEGER: 2147483647'],
      ['string', '', '""'],
      ['string', '\0\xff\x01', 'Hex-STRING: 00 FF 01'],
      ['oid', '.1.3.4294967295', 'OID: .1.3.4294967295'],
      ['oid', '', 'OID: .0.0'],
      ['ip', '\xc0\x00\x02\xff', 'IpAddress: 192.0.2.255'],
      ['counter', 2 ** 32 - 1, 'Counter32: 4294967295'],
      ['gauge', 2 ** 31, 'Gauge32: 2147483648'],
      ['ticks', 100, 'Timeticks: (100) 0:00:01.00'],
      ['opaque', '\x9f\x78\x04\x3f\xc0\0\0', 'Opaque: Float: 1.500000'],
      ['counter64', 2n ** 64n - 1n, 'Counter64: 18446744073709551615'],
      ['counter64', 2n ** 53n + 1n, 'Counter64: 9007199254740993'],
      ['noSuchObject', undefined, NO_OBJECT],
      ['noSuchInstance', undefined, 'No Such Instance currently exists at this OID'],
      ['endOfMibView', undefined, NO_OBJECT],
    ])('%s %s reaches the manager', async (type, value, shown) => {
      await subagent('', [[at('.4294967295'), type, value]]);
      expect(await snmp().value(at('.4294967295'))).toBe(shown);
    });

    test.each([
      ['an SNMP error is passed on, with the index in the SNMP request', 6, 2, 'noAccess@.2.2'],
      ['an AgentX error becomes genErr', ERRORS.parseError, 2, 'genError@.2.2'],
      ['an unknown error becomes genErr', 99, 1, 'genError@.2.1'],
      ["index 0 blames the subagent's first varbind", 5, 0, 'genError@.2.1'],
      ["an index past the end blames the subagent's first varbind", 5, 9, 'genError@.2.1'],
    ])('%s', async (_, error, index, expected) => {
      await subagent('.1', []);
      (await subagent('.2')).answerWith(() => ({ error, index }));
      expect(failure(await once().get(at('.1.1'), at('.2.1'), at('.2.2')))).toBe(expected);
      expect(failure(await once().getNext(at('.0'), at('.2.1'), at('.2.2')))).toBe(expected);
    });

    test.each<[string, () => Bind[]]>([
      ['no varbinds', () => []],
      ['too many varbinds', () => [int('.1', 1), int('.2', 2)]],
      ['another name', () => [int('.2', 1)]],
      ['an IpAddress of five octets', () => [[at('.1'), 'ip', '12345']]],
      ['an OID value that BER cannot carry', () => [[at('.1'), 'oid', '.7.7']]],
    ])('an answer with %s is genErr, and is logged', async (_, binds) => {
      (await subagent('')).answerWith(() => ({ binds: binds() }));
      expect(failure(await once().get(at('.1')))).toBe('genError@.1');
      await logged(/answered a Get with/);
    });

    test('an answer that cannot be parsed is genErr at once', async () => {
      const session = await subagent('');
      const result = once().get(at('.1'));
      session.socket.write(session.wire.frame('Response', await session.next(), [session.wire.u32(0)]));
      expect(failure(await result)).toBe('genError@.1');
    });
  });

  describe('§7.2.1.2 and §7.2.5.3 GetNext', () => {
    test.each([
      ['step 1a: inside a region, from the name', '.1.5', { start: '.1.5', include: false }],
      ["step 1a: at a region's root, from the name", '.1', { start: '.1', include: false }],
      ['step 1b: before a region, from its root, included', '.0.9', { start: '.1', include: true }],
    ])('%s', async (_, asked, { start, include }) => {
      const session = await subagent('.1', []);
      await snmp().getNext(at(asked));
      expect(session.seen).toMatchObject([{ type: 'GetNext', ranges: [{ start: at(start), include, end: at('.2') }] }]);
    });

    test('step 1a: an instance is not asked for its own successor', async () => {
      const session = await subagent('.1.0', [int('.1.0', 1)], { instance: true });
      expect(short(await snmp().walk(at()))).toEqual(['.1.0=1', '.1.0=end']);
      expect(await session.seenTypes()).toEqual(['GetNext']);
    });

    test('step 2: past the last region is endOfMibView, under the name asked', async () => {
      await subagent('.2', []);
      expect(short(await snmp().getNext(at('.1')))).toEqual(['.1=end']);
    });

    test("step 5: the range ends where another session's region starts", async () => {
      const outer = await subagent('', [int('.1', 1)]);
      await subagent('.4');
      await snmp().getNext(at());
      expect(outer.seen[0].ranges[0].end).toBe(at('.4'));
    });

    test('step 4: the search returns to an enclosing region, whose hidden names stay hidden', async () => {
      await subagent('', [int('.3', 1), int('.4.1', 1), int('.5', 1), int('.6.1', 1), int('.7', 1)]);
      await subagent('.4', [int('.4.2', 2)]);
      await subagent('.6', []);
      expect(short(await snmp().walk(at()))).toEqual(['.3=1', '.4.2=2', '.5=1', '.7=1', '.7=end']);
    });

    test('step 3: only the varbinds that met endOfMibView go round again', async () => {
      await subagent('.1', [int('.1.1', 1)]);
      const second = await subagent('.2', [int('.2.1', 2)]);
      expect(short(await snmp().getNext(at('.1'), at('.1.1')))).toEqual(['.1.1=1', '.2.1=2']);
      expect(second.seen.map(({ ranges }) => ranges.length)).toEqual([1]);
    });

    test.each([
      ['the name asked', '.1.1', /does not increase/],
      ['an earlier name', '.1.0', /does not increase/],
      ["a name in another's region", '.2.0', /out of range/],
    ])('%s is logged and never forwarded, and the walk goes on', async (_, name, complaint) => {
      (await subagent('.1')).answerWith(({ ranges }) => ({
        binds: [ranges[0].start === at('.1.1') ? int(name, 9) : int('.1.1', 1)],
      }));
      await subagent('.2', [int('.2.1', 2)]);
      for (const walk of [snmp().walk, snmp().bulkWalk])
        expect(short(await walk(at()))).toEqual(['.1.1=1', '.2.1=2', '.2.1=end']);
      await logged(complaint);
    });

    test('a name that does not increase costs its own region, not the next one of that session', async () => {
      const session = await subagent('.1');
      await session.register(at('.2'));
      session.serve(
        [int('.1.1', 1), int('.2.1', 2)],
        ({ ranges }) => ranges[0].start === at('.1.1') && { binds: [int('.1.1', 9)] },
      );
      for (const walk of [snmp().walk, snmp().bulkWalk])
        expect(short(await walk(at()))).toEqual(['.1.1=1', '.2.1=2', '.2.1=end']);
    });

    test('a malformed value or a stray exception is stepped over', async () => {
      await subagent('', [[at('.1'), 'ip', 'x'], [at('.2'), 'noSuchInstance'], int('.3', 3)]);
      expect(short(await snmp().getNext(at()))).toEqual(['.3=3']);
    });

    test('§7.2.6: SNMPv1 steps over Counter64', async () => {
      await subagent('', [[at('.1'), 'counter64', 1n], [at('.2'), 'counter64', 2n], int('.3', 3)]);
      expect(short(await snmp().with('-v1').getNext(at()))).toEqual(['.3=3']);
      expect(failure(await once().with('-v1').get(at('.3'), at('.1')))).toBe('noSuchName@.1');
      expect(failure(await once().with('-v1').getNext(at('.3')))).toBe('noSuchName@.3');
    });

    test('a name of 128 arcs is found, and passed', async () => {
      const longest = '.1'.repeat(122);
      await subagent('', [int(longest, 1), int('.2', 2)]);
      expect(short(await snmp().walk(at()))).toEqual([`${longest}=1`, '.2=2', '.2=end']);
    });
  });

  describe('§7.2.1.3 GetBulk', () => {
    const bulk = (nonRepeaters: number, repetitions: number) =>
      snmp().with(`-Cn${nonRepeaters}`, `-Cr${repetitions}`).bulkGet;

    test('step 3: non-repeaters stay so, and max-repetitions does not grow', async () => {
      const session = await subagent('', [...column('.1', 3), ...column('.2', 3), ...column('.3', 3)], {
        description: 'able',
      });
      expect(short(await bulk(1, 2)(at('.1'), at('.2'), at('.3')))).toEqual([
        '.1.1=1',
        '.2.1=1',
        '.3.1=1',
        '.2.2=2',
        '.3.2=2',
      ]);
      expect(session.seen).toMatchObject([{ type: 'GetBulk', nonRepeaters: 1, maxRepetitions: 2 }]);
    });

    test('repetitions run on into the next region, and end in endOfMibView', async () => {
      await subagent('.1', column('.1', 1), { description: 'able' });
      await subagent('.2', column('.2', 2));
      expect(short(await bulk(0, 9)(at('.1'), at('.2.1')))).toEqual([
        '.1.1=1',
        '.2.2=2',
        '.2.1=1',
        '.2.2=end',
        '.2.2=2',
        '.2.2=end',
        '.2.2=end',
        '.2.2=end',
      ]);
    });

    test('an unknown subagent gets only GetNext', async () => {
      const session = await subagent('', column('.1', 3));
      expect(short(await bulk(0, 3)(at()))).toEqual(['.1.1=1', '.1.2=2', '.1.3=3']);
      expect(await session.seenTypes()).toEqual(['GetNext', 'GetNext', 'GetNext']);
    });

    test.each<[string, (request, honest: Bind[]) => object]>([
      ['a false endOfMibView', ({ ranges }, [first]) => ({ binds: [first, [ranges[0].start, 'endOfMibView']] })],
      ['nothing but a false endOfMibView', ({ ranges }) => ({ binds: [[ranges[0].start, 'endOfMibView']] })],
      ['a short answer', (_, honest) => ({ binds: honest.slice(0, 2) })],
      ['no varbinds', () => ({ binds: [] })],
      ['an error', () => ({ error: 5, index: 1 })],
      [
        "names past the range's end",
        (_, honest) => ({ binds: [...honest.filter(([, type]) => type === 'int'), int('.2.0', 99)] }),
      ],
    ])('a walk loses nothing when GetBulk gives %s', async (_, distort) => {
      const instances = column('.1', 25);
      const session = await subagent('.1', undefined, { description: LIBNETSNMP });
      session.serve(
        instances,
        (request) => request.type === 'GetBulk' && distort(request, answerFrom(instances, request).binds!),
      );
      await subagent('.2', column('.2', 1));
      const { lines } = await snmp().bulkWalk(at());
      expect(lines).toHaveLength(27);
      expect(lines).toEqual((await snmp().walk(at())).lines);
      const bulks = session.seen.filter(({ type }) => type === 'GetBulk');
      expect(new Set(bulks.map(({ ranges }) => ranges[0].include))).toEqual(new Set([false]));
    });

    test('repetitions before a failing region are delivered, and the error comes next', async () => {
      await subagent('.1', column('.1', 2));
      (await subagent('.2')).answerWith(() => ({ error: 5, index: 1 }));
      expect(short(await bulk(0, 9)(at()))).toEqual(['.1.1=1', '.1.2=2']);
      expect(failure(await bulk(0, 9)(at('.1.2')))).toBe('genError@.1.2');
    });

    test('repetitions before a silent region do not wait for it', async () => {
      await subagent('.1', column('.1', 2));
      await subagent('.2');
      expect(short(await bulk(0, 9)(at()))).toEqual(['.1.1=1', '.1.2=2']);
    });
  });

  describe('subagents that take one small PDU at a time', () => {
    test('a second request waits for the first answer', async () => {
      const session = await subagent('');
      const requestsReceived = async () => Number((await snmp().value('.1.3.6.1.2.1.11.16.0')).split(' ')[1]);
      const before = await requestsReceived();
      const results = [snmp().getNext(at()), snmp().getNext(at())];
      await expect.poll(requestsReceived).toBe(before + 2);
      await session.next();
      expect(await session.seenTypes()).toEqual(['GetNext']);
      session.serve([int('.1', 1)]).reply(session.seen[0], { binds: [int('.1', 1)] });
      expect((await Promise.all(results)).map(short)).toEqual([['.1=1'], ['.1=1']]);
    });

    test('an able subagent has both in flight, and may answer out of order', async () => {
      const session = await subagent('', undefined, { description: 'able' });
      const results = [snmp().value(at('.1')), snmp().value(at('.2'))];
      for (const request of [await session.next(), await session.next()].reverse())
        session.reply(request, answerFrom([int('.1', 1), int('.2', 2)], request));
      expect(await Promise.all(results)).toEqual(['INTEGER: 1', 'INTEGER: 2']);
    });

    test('a long request is split', async () => {
      const instances = column('.1', 100);
      const session = await subagent('', instances);
      expect((await snmp().get(...instances.map(([name]) => name))).lines).toHaveLength(100);
      expect(Math.max(...session.seen.map(({ size }) => size))).toBeLessThanOrEqual(1024);
    });

    test('one that reads only the first varbind is asked for the rest', async () => {
      (await subagent('')).answerWith((request) =>
        answerFrom(column('', 3), { ...request, ranges: request.ranges.slice(0, 1) }),
      );
      expect(short(await snmp().get(at('.3'), at('.1'), at('.2')))).toEqual(['.3=3', '.1=1', '.2=2']);
    });
  });

  test.each(['get', 'getNext'] as const)('a subagent that dies during a %s is routed around', async (operation) => {
    await subagent('', [int('.1.0', 7)]);
    const dying = await subagent('.1');
    const result = snmp()[operation](at(operation === 'get' ? '.1.0' : '.1'));
    await dying.next();
    dying.socket.destroy();
    expect(short(await result)).toEqual(['.1.0=7']);
  });
});
