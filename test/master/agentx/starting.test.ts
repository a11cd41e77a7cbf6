import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { AgentxType, responsePdu } from '../../../protocol/agentx/pdu.js';
import { Session } from '../../../src/master/agentx/session.js';
import { Registry } from '../../../src/master/dispatch/registry.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { LIBNETSNMP, useMaster } from './fixture.js';

function openSession(description: string) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const sent: number[] = [];
  const closeSession = vi.fn();
  const host = {
    settings: { timeoutMs: 6000, overrides: [] },
    faults: { warn() {} },
    registry: new Registry(),
    closeSession,
  };
  const connection = { remote: { transport: 'unix' }, channel: { send: ({ packetId }: any) => sent.push(packetId) } };
  const open = { type: AgentxType.Open, timeoutSeconds: 1, id: [], description: Buffer.from(description) };
  const session = new Session(host as any, connection as any, 1, true, open);
  const request = { context: '', transactionId: 1, timeoutMs: 6000 };
  const ask = () => void Promise.resolve(session.backend.get(request, [[1, 3]])).catch(() => {});
  return { session, sent, ask, closeSession };
}

describe('a starting subagent', () => {
  test('is asked 50 ms after its last claim', () => {
    const { session, sent, ask } = openSession(LIBNETSNMP);
    session.noteClaim();
    ask();
    vi.advanceTimersByTime(40);
    session.noteClaim();
    vi.advanceTimersByTime(49);
    expect(sent).toEqual([]);
    vi.advanceTimersByTime(2);
    expect(sent).toEqual([1]);
  });

  test('that never stops registering is asked after 2 s, and from then on at once', () => {
    const { session, sent, ask } = openSession(LIBNETSNMP);
    session.noteClaim();
    ask();
    for (let ms = 0; ms <= 2000; ms += 20) {
      if (ms < 2000) expect(sent).toEqual([]);
      session.noteClaim();
      vi.advanceTimersByTime(20);
    }
    session.noteClaim();
    ask();
    expect(sent).toEqual([1, 2]);
  });

  test('on our SDK is asked at once', () => {
    const { session, sent, ask } = openSession('queues (agentxd)');
    session.noteClaim();
    ask();
    expect(sent).toEqual([1]);
  });
});

describe('a slow subagent keeps its session', () => {
  test('when several requests wait out one silence', () => {
    const { ask, closeSession, session } = openSession(LIBNETSNMP);
    for (let i = 0; i < 5; i++) ask();
    vi.advanceTimersByTime(6001);
    expect(session.queue.statistics.timeouts).toBe(5);
    expect(closeSession).not.toHaveBeenCalled();
  });

  test('when its answers are late', () => {
    const { ask, closeSession, session, sent } = openSession(LIBNETSNMP);
    for (let i = 0; i < 5; i++) {
      ask();
      vi.advanceTimersByTime(7000);
      session.queue.receive(1, sent.at(-1)!, responsePdu({}));
    }
    expect(session.queue.statistics.timeouts).toBe(5);
    expect(closeSession).not.toHaveBeenCalled();
  });
});

describe.skipIf(lacksSnmpTools())('a description', () => {
  const { open, snmp } = useMaster();

  test.each([
    ['in Latin-1', Buffer.from('caf\xe9', 'latin1'), 'café'],
    ['that grows past 255 bytes as UTF-8', Buffer.alloc(200, 0xe9), 'é'.repeat(127)],
  ])('%s is shown in AGENTX-MIB', async (_, description, shown) => {
    const { sessionId } = await open({ description });
    const { stdout } = await snmp().with('-Ox').walk('.1.3.6.1.2.1.74.1.3.2.1.3');
    const hex = stdout.split(`.${sessionId} = Hex-STRING: `)[1].split('.1.3')[0].replace(/\s/g, '');
    expect(Buffer.from(hex, 'hex').toString()).toBe(shown);
  });
});
