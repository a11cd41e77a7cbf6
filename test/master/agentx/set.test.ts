import { describe, expect, test } from 'vitest';
import { lacksSnmpTools } from '../../support/requirements.js';
import type { Answer } from '../../support/scripted-subagent.js';
import { ERRORS, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741 Set', () => {
  const { at, int, subagent, snmp, writer, failure } = useMaster();
  const COMMITTED = ['TestSet', 'CommitSet', 'CleanupSet'];
  const UNDONE = ['TestSet', 'CommitSet', 'UndoSet'];
  const REFUSED = ['TestSet', 'CleanupSet'];

  /** Two subagents that accept every phase but those given. */
  async function pair(first: Record<string, Answer> = {}, second: Record<string, Answer> = {}) {
    const a = (await subagent('.1')).answerWith(({ type }) => first[type] ?? {});
    const b = (await subagent('.2')).answerWith(({ type }) => second[type] ?? {});
    const set = (tools = writer()) =>
      tools.set(at('.1.1'), 'i', 1, at('.2.1'), 'i', 2, at('.1.2'), 'i', 3, at('.2.2'), 'i', 4);
    return { a, b, set, phases: async () => [await a.seenTypes(), await b.seenTypes()] };
  }

  test('§7.2.1.4: each session gets all of its varbinds in one TestSet', async () => {
    const { a, b, set } = await pair();
    expect((await set()).lines).toHaveLength(4);
    expect([a.seen[0].binds, b.seen[0].binds]).toEqual([
      [int('.1.1', 1), int('.1.2', 3)],
      [int('.2.1', 2), int('.2.2', 4)],
    ]);
  });

  test('§7.2.1.4: values of every type arrive as they were sent', async () => {
    const session = await subagent('', []);
    const sent = [
      ['i', -5],
      ['u', 4294967295],
      ['t', 7],
      ['a', '192.0.2.1'],
      ['o', '.1.3.4294967295'],
      ['x', '00ff'],
      ['s', ''],
    ];
    await writer().set(...sent.flatMap(([type, value], i) => [at(`.${i}`), type, value]));
    expect(session.seen[0].binds.map(([, type, value]) => [type, value])).toEqual([
      ['int', -5],
      ['gauge', 4294967295],
      ['ticks', 7],
      ['ip', '\xc0\0\x02\x01'],
      ['oid', '.1.3.4294967295'],
      ['string', '\0\xff'],
      ['string', ''],
    ]);
  });

  test('§7.2.1.4 step 2: a name in no region is notWritable, and nobody is asked', async () => {
    const session = await subagent('.1', []);
    expect(failure(await writer().set(at('.1.1'), 'i', 1, at('.2.1'), 'i', 1))).toBe('notWritable@.2.1');
    expect(await session.seenTypes()).toEqual([]);
  });

  test('§7.2: a read-only community reaches no subagent', async () => {
    const { set, phases } = await pair();
    expect(failure(await set(snmp()))).toBe('noAccess@.1.1');
    expect(await phases()).toEqual([[], []]);
  });

  test('§6.1.1: only the TestSet names the context', async () => {
    const session = await subagent('', [], { context: 'lab' });
    await snmp().with('-c', 'lab').set(at('.1'), 'i', 1);
    expect(await session.seenTypes()).toEqual(COMMITTED);
    expect(session.seen.map(({ context }) => context)).toEqual(['lab', undefined, undefined]);
  });

  test('§7.2.5.4 and §7.2.5.5: success is test, commit and cleanup, under one transaction ID', async () => {
    const { a, set, phases } = await pair();
    expect((await set()).code).toBe(0);
    expect(await phases()).toEqual([COMMITTED, COMMITTED]);
    expect(new Set(a.seen.map(({ transactionId }) => transactionId)).size).toBe(1);
  });

  test('§7.2.5.4: nobody commits until everybody has tested', async () => {
    const { a, b, set } = await pair();
    b.answerWith(({ type }) => (type === 'TestSet' ? undefined : {}));
    const result = set();
    const [, held] = [await a.next(), await b.next()];
    expect(await a.seenTypes()).toEqual(['TestSet']);
    b.reply(held);
    expect((await result).code).toBe(0);
  });

  test.each([
    [5, 'genError', 'genError'],
    [6, 'noAccess', 'noSuchName'],
    [7, 'wrongType', 'badValue'],
    [8, 'wrongLength', 'badValue'],
    [9, 'wrongEncoding', 'badValue'],
    [10, 'wrongValue', 'badValue'],
    [11, 'noCreation', 'noSuchName'],
    [12, 'inconsistentValue', 'badValue'],
    [13, 'resourceUnavailable', 'genError'],
    [17, 'notWritable', 'noSuchName'],
    [18, 'inconsistentName', 'noSuchName'],
    [ERRORS.processingError, 'genError', 'genError'],
  ])('§7.2.5.4 step 1: error %i is %s (%s in SNMPv1), and everybody cleans up', async (error, v2, v1) => {
    const { set, phases } = await pair({}, { TestSet: { error, index: 2 } });
    expect(failure(await set())).toBe(`${v2}@.2.2`);
    expect(await phases()).toEqual([REFUSED, REFUSED]);
    expect(failure(await set(writer().with('-v1')))).toBe(`${v1}@.2.2`);
  });

  test('of two refusals, the one earlier in the request is reported', async () => {
    const { set } = await pair({ TestSet: { error: 7, index: 2 } }, { TestSet: { error: 10, index: 1 } });
    expect(failure(await set())).toBe('wrongValue@.2.1');
  });

  test.each<[string, Record<string, Answer>, Answer, string]>([
    ['§7.2.5.5 step 1: a failed commit is undone everywhere', {}, { error: 14, index: 2 }, 'commitFailed@.2.2'],
    [
      '§7.2.5.5 step 1: an AgentX error in a commit is genErr',
      {},
      { error: ERRORS.parseError, index: 1 },
      'genError@.2.1',
    ],
    [
      '§7.2.5.6 step 1: undoFailed has index 0',
      { UndoSet: { error: 15, index: 1 } },
      { error: 14, index: 1 },
      'undoFailed@',
    ],
    [
      '§7.2.5.6 step 2: another error in an undo has its index',
      { UndoSet: { error: ERRORS.parseError, index: 2 } },
      { error: 14, index: 1 },
      'genError@.1.2',
    ],
  ])('%s', async (_, first, commit, expected) => {
    const { set, phases } = await pair(first, { CommitSet: commit });
    expect(failure(await set())).toBe(expected);
    expect(await phases()).toEqual([UNDONE, UNDONE]);
  });

  test("a failed commit undoes the master's own objects too", async () => {
    const sysContact = '.1.3.6.1.2.1.1.4.0';
    await writer().set(sysContact, 's', 'before');
    await pair({ CommitSet: { error: 14, index: 1 } });
    expect(failure(await writer().set(sysContact, 's', 'after', at('.1.1'), 'i', 1))).toBe('commitFailed@.1.1');
    expect(await snmp().value(sysContact)).toBe('STRING: "before"');
  });

  test.each([
    ['TestSet', 'genError@.2.1', REFUSED],
    ['CommitSet', 'undoFailed@', UNDONE],
  ])('a subagent that dies in %s leaves the other unchanged', async (phase, expected, phases) => {
    const { a, b, set } = await pair();
    b.answerWith(({ type }) => (type === phase ? void b.socket.destroy() : {}));
    expect(failure(await set())).toBe(expected);
    expect(await a.seenTypes()).toEqual(phases);
  });

  test('§7.2.4: Sets on a session never overlap, whichever order they name their subagents in', async () => {
    const { phases } = await pair();
    const orders = Array.from({ length: 6 }, (_, i) => (i % 2 ? ['.1.1', '.2.1'] : ['.2.1', '.1.1']));
    const results = await Promise.all(
      orders.map((order) => writer().set(...order.flatMap((name) => [at(name), 'i', 1]))),
    );
    expect(results.map(({ code }) => code)).toEqual(Array(6).fill(0));
    expect(await phases()).toEqual(Array(2).fill(orders.flatMap(() => COMMITTED)));
  });

  test('§7.2.4.4: a response to CleanupSet, which some subagents send, does no harm', async () => {
    const session = await subagent('', [int('.1', 1)]);
    await writer().set(at('.1'), 'i', 1);
    await session.ping();
    session.reply(session.seen[2]);
    expect(await snmp().value(at('.1'))).toBe('INTEGER: 1');
  });

  test("a manager's retries do not run a Set twice", async () => {
    const session = (await subagent('')).answerWith(({ type }) => (type === 'TestSet' ? undefined : {}));
    const setsReceived = async () => Number((await snmp().value('.1.3.6.1.2.1.11.17.0')).split(' ')[1]);
    const before = await setsReceived();
    await writer().with('-t', '0.05', '-r', '3').set(at('.1'), 'i', 1);
    expect(await setsReceived()).toBe(before + 4);
    session.reply(await session.next());
    await expect.poll(session.seenTypes).toEqual(COMMITTED);
    expect(await session.seenTypes()).toEqual(COMMITTED);
  });
});
