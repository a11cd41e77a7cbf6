import { createSocket } from 'node:dgram';
import { on } from 'node:events';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { parseOid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { PduType } from '../../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message, securityLevelOf } from '../../../protocol/snmp/v3-message.js';
import { REPORT_COUNTERS, reportReason } from '../../../protocol/snmp/v3-reports.js';
import { Authenticator } from '../../../protocol/usm/authenticator.js';
import { decodeSecurityParameters, UsmUser } from '../../../protocol/usm/message.js';
import { parseAuthProtocol, parsePrivProtocol } from '../../../protocol/usm/parse.js';
import { NULL } from '../../../protocol/value.js';
import { startSharedDaemon, type TestDaemon } from '../../support/daemon.js';

// What Net-SNMP's tools cannot be made to send, or do not show.

const engineId = Buffer.from('8000000102', 'hex');
const auth = { protocol: parseAuthProtocol('SHA-256'), key: Buffer.alloc(32, 1) };
const priv = { protocol: parsePrivProtocol('3DES'), key: Buffer.from('0123456789abcdefghijklmnopqrstuv') };
const user = new UsmUser(Buffer.from('u'), { auth, priv });
const EMPTY = Buffer.alloc(0);
const SYS_DESCR = parseOid('.1.3.6.1.2.1.1.1.0');
const MARKER_ID = 999;

function request({ as = user, level = 3, maxSize = 1500, messageId = 7, engine = {}, scope = {}, ...pdu }: any = {}) {
  const { names = [SYS_DESCR] } = pdu;
  const varbinds = names.map((name: number[]) => ({ name, value: NULL }));
  return as.seal(
    { messageId, maxSize, level, engine: { engineId, boots: 1, time: 0, ...engine } },
    {
      contextEngineId: engineId,
      contextName: EMPTY,
      ...scope,
      pdu: { type: PduType.Get, requestId: 42, errorStatus: 0, errorIndex: 0, varbinds, ...pdu },
    },
  );
}

/** Overwrites the flags and security model, and signs again. */
function withHeader(bytes: Buffer, flags: number, model = 3) {
  const { digest } = decodeSecurityParameters(decodeV3Message(bytes));
  const at = bytes.indexOf(Buffer.of(2, 1, 3), 8);
  bytes.set([flags, 2, 1, model], at - 1);
  if (digest.length)
    new Authenticator(auth.protocol, auth.key).sign(bytes, digest.fill(0).byteOffset - bytes.byteOffset);
  return bytes;
}

function open(bytes: Buffer) {
  const message = decodeV3Message(bytes);
  const parameters = decodeSecurityParameters(message);
  const { pdu } = decodeScopedPdu(message.encrypted ? user.decrypt(message, parameters)! : message.data);
  const level = securityLevelOf(message);
  const authentic = user.isAuthentic(message, parameters);
  return { ...message, ...parameters, ...pdu, level, authentic, reason: reportReason(pdu) };
}

describe('SNMPv3 message processing', () => {
  let daemon: TestDaemon;
  let replies: AsyncIterator<Buffer[]>;
  const socket = createSocket('udp4');
  beforeAll(async () => {
    const keys = `SHA-256 -l ${auth.key.toString('hex')} 3DES -l ${priv.key.toString('hex')}`;
    const config = `exactEngineID 0x8000000102\ncreateUser u ${keys}\nrouser u noauth\nsysDescr ${'x'.repeat(200)}`;
    daemon = await startSharedDaemon({ config });
    replies = on(socket, 'message');
    return () => (socket.close(), daemon.dispose());
  });

  /** A later request's answer shows that silence is final. */
  async function exchange(bytes: Uint8Array) {
    socket.send(bytes, daemon.port, '127.0.0.1');
    socket.send(request({ messageId: MARKER_ID }), daemon.port, '127.0.0.1');
    for (let reply; ;) {
      const next = open((await replies.next()).value[0]);
      if (next.messageId === MARKER_ID) return reply;
      reply = next;
    }
  }
  const count = async (name: readonly number[]) =>
    (await exchange(request({ names: [name] })))!.varbinds[0]!.value.data;

  it('tells a manager that knows nothing its ID and clock', async () => {
    const reply = await exchange(request({ as: new UsmUser(EMPTY), level: 1, engine: { engineId: EMPTY }, names: [] }));
    expect(reply).toMatchObject({ type: PduType.Report, reason: 'usmStatsUnknownEngineIDs', engineId, boots: 1 });
    expect(reply).toMatchObject({ messageId: 7, requestId: 42, flags: 0, maxSize: 65_507 });
  });

  it.each([
    ['usmStatsUnknownEngineIDs', 1, () => request({ engine: { engineId: Buffer.alloc(40, 1) } })],
    ['usmStatsUnknownUserNames', 1, () => request({ as: new UsmUser(Buffer.of(0xff)), level: 1 })],
    ['usmStatsWrongDigests', 1, () => withHeader(request({ level: 1 }), 5)],
    ['usmStatsNotInTimeWindows', 2, () => request({ engine: { time: 1000 } })],
    ['usmStatsNotInTimeWindows', 2, () => request({ engine: { boots: 0 } })],
    ['usmStatsNotInTimeWindows', 2, () => request({ engine: { boots: 2 } })],
    ['usmStatsDecryptionErrors', 1, () => withHeader(request({ level: 2 }), 7)],
    ['snmpUnknownPDUHandlers', 3, () => request({ type: PduType.Inform })],
    ['snmpUnknownPDUHandlers', 3, () => request({ scope: { contextEngineId: Buffer.alloc(5, 1) } })],
    ['snmpUnknownContexts', 3, () => request({ scope: { contextName: Buffer.from('nowhere') } })],
  ] as const)('reports %s at level %i, and counts each once', async (reason, level, make) => {
    const [first, second] = [await exchange(make()), await exchange(make())];
    expect(second).toMatchObject({ type: PduType.Report, reason, level, authentic: level > 1, messageId: 7, engineId });
    expect(second!.varbinds[0]!.value.data).toBe(Number(first!.varbinds[0]!.value.data) + 1);
  });

  it.each([
    ['another security model', REPORT_COUNTERS.snmpUnknownSecurityModels, () => withHeader(request(), 7, 4)],
    ['privacy without authentication', REPORT_COUNTERS.snmpInvalidMsgs, () => withHeader(request(), 6)],
    ['a trap', REPORT_COUNTERS.snmpUnknownPDUHandlers, () => withHeader(request({ type: PduType.Trap }), 7)],
    [
      'a Report from an unknown engine, even if marked reportable',
      REPORT_COUNTERS.usmStatsUnknownEngineIDs,
      () => withHeader(request({ type: PduType.Report, level: 1, engine: { engineId: EMPTY } }), 4),
    ],
    [
      'a stale message that is unreadable and not reportable',
      REPORT_COUNTERS.usmStatsNotInTimeWindows,
      () => withHeader(request({ engine: { boots: 0 } }), 3),
    ],
    ['ciphertext marked as plain', parseOid('.1.3.6.1.2.1.11.6.0'), () => withHeader(request(), 5)],
    ['a msgMaxSize below 484', parseOid('.1.3.6.1.2.1.11.6.0'), () => request({ maxSize: 483 })],
  ])('counts %s, and stays silent', async (_, counter, make) => {
    const before = Number(await count(counter));
    expect(await exchange(make())).toBeUndefined();
    expect(await count(counter)).toBe(before + 1);
  });

  it('reports on a readable request that is not marked reportable', async () => {
    const reply = await exchange(withHeader(request({ level: 2, engine: { boots: 0 } }), 1));
    expect(reply).toMatchObject({ reason: 'usmStatsNotInTimeWindows', requestId: 42 });
  });

  it.each(['', '8000000006'])('takes the context engine "%s" for its own', async (id) => {
    const reply = await exchange(request({ scope: { contextEngineId: Buffer.from(id, 'hex') } }));
    expect(reply).toMatchObject({ type: PduType.Response, errorStatus: 0, flags: 3 });
  });

  it('keeps within msgMaxSize', async () => {
    const tooBig = await exchange(request({ maxSize: 484, names: [SYS_DESCR, SYS_DESCR] }));
    expect(tooBig).toMatchObject({ errorStatus: ErrorStatus.tooBig, varbinds: [] });
    for (let maxSize = 484; maxSize < 530; maxSize++) {
      const reply = await exchange(request({ maxSize, type: PduType.GetBulk, errorIndex: 100 }));
      expect(reply!.bytes.length).toBeLessThanOrEqual(maxSize);
      expect(reply!.varbinds.length).toBeGreaterThan(1);
    }
  });

  it('never answers a damaged message with data, and comes to no harm', async () => {
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(2, 3), fc.nat(), fc.integer({ min: 1, max: 255 }), async (level, at, mask) => {
        const bytes = request({ level });
        bytes[at % bytes.length]! ^= mask;
        const reply = await exchange(bytes);
        // The user is allowed to read without authentication, which is what cleared flags ask for.
        expect(reply === undefined || reply.type === PduType.Report || reply.level === 1).toBe(true);
      }),
      { numRuns: 400 },
    );
    expect(daemon.log()).not.toMatch(/internal error/);
  });
});
