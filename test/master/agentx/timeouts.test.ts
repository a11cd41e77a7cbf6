import { describe, expect, test } from 'vitest';
import { lacksSnmpTools } from '../../support/requirements.js';
import { NO_OBJECT, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741 timeouts', () => {
  const { at, int, open, subagent, snmp, writer, failure, logged } = useMaster('agentXTimeout 0.2\nagentXRetries 1');
  const get = (...suffixes: string[]) =>
    snmp()
      .with('-Cf')
      .get(...suffixes.map(at));

  test.each([
    ["rule 4: the region's, if it is the longest", 1, [2], 2],
    ["rule 4: the session's, if it is the longest", 2, [1], 2],
    ['rule 4: else the default, with its retries', 0, [0], 0.4],
    ["rule 4: a PDU has the longest of its regions'", 0, [0, 1], 1],
  ])('§7.2.1 %s', async (_, timeout, regions, expected) => {
    const session = await open({ timeout });
    for (const [i, timeout] of regions.entries()) await session.register(at(`.${i}`), { timeout });
    expect(failure(await get(...regions.map((_, i) => `.${i}.0`)))).toBe('genError@.0.0');
    expect((await logged(/did not answer within (\S+) s/))[1]).toBe(String(expected));
    expect(await session.seenTypes()).toEqual(['Get']);
  });

  test('§7.2.5.1: a late answer is not taken for the next request', async () => {
    const session = await subagent('.1');
    await session.register(at('.2'), { timeout: 30 });
    await get('.1.0');
    const result = snmp().value(at('.2.0'));
    const [late, current] = [await session.next(), await session.next()];
    session.reply(late, { binds: [int('.2.0', 1)] });
    session.reply(current, { binds: [int('.2.0', 2)] });
    expect(await result).toBe('INTEGER: 2');
  });

  test.each(['sessionId', 'transactionId', 'packetId'])(
    '§7.2.5.1 step 2: an answer with another %s is ignored',
    async (field) => {
      const session = await subagent('', undefined, { timeout: 30 });
      const result = snmp().value(at('.1'));
      const request = await session.next();
      session.reply({ ...request, [field]: request[field] + 1 }, { binds: [int('.1', 1)] });
      session.reply(request, { binds: [int('.1', 2)] });
      expect(await result).toBe('INTEGER: 2');
    },
  );

  test('§7.2.5.1 step 1: three timeouts in a row close the session, and then its connection', async () => {
    const session = await subagent('');
    for (let i = 0; i < 3; i++) expect(failure(await get('.1'))).toBe('genError@.1');
    expect(await snmp().value(at('.1'))).toBe(NO_OBJECT);
    await session.closed;
    expect(session.seen).toMatchObject([
      { type: 'Get' },
      { type: 'Get' },
      { type: 'Get' },
      { type: 'Close', reason: 4 },
    ]);
  });

  test('§7.2.5.1 step 1: an answer in between starts the count again', async () => {
    const session = await subagent('.1');
    await session.register(at('.2'), { timeout: 30 });
    session.answerWith(({ ranges }) => (ranges[0].start === at('.2.0') ? { binds: [int('.2.0', 1)] } : undefined));
    for (const suffix of ['.1.0', '.1.0', '.2.0', '.1.0', '.1.0']) await get(suffix);
    expect(await session.seenTypes()).toEqual(Array(5).fill('Get'));
  });

  test('a silent subagent delays nobody else', async () => {
    const silent = await subagent('.1', undefined, { timeout: 255 });
    await subagent('.2', [int('.2.0', 2)], { timeout: 30 });
    const waiting = get('.1.0');
    await silent.next();
    expect(await snmp().value(at('.2.0'))).toBe('INTEGER: 2');
    await silent.close();
    await waiting;
  });

  test('a TestSet that times out is genErr, is cleaned up, and is not sent again', async () => {
    const session = await subagent('');
    expect(failure(await writer().set(at('.1'), 'i', 1))).toBe('genError@.1');
    expect(await session.seenTypes()).toEqual(['TestSet', 'CleanupSet']);
  });

  test('a CommitSet that times out is genErr, is undone, and is not sent again', async () => {
    const session = (await subagent('', undefined, { timeout: 2 })).answerWith(({ type }) =>
      type === 'CommitSet' ? undefined : {},
    );
    expect(failure(await writer().set(at('.1'), 'i', 1))).toBe('genError@.1');
    expect(await session.seenTypes()).toEqual(['TestSet', 'CommitSet', 'UndoSet']);
  });
});
