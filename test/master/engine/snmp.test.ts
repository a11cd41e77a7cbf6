import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseOid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { decodeCommunityMessage, encodeCommunityMessage } from '../../../protocol/snmp/message.js';
import { trapOidVarbind, uptimeVarbind } from '../../../protocol/snmp/notification.js';
import { type Pdu, PduType } from '../../../protocol/snmp/pdu.js';
import { toV1Trap } from '../../../protocol/snmp/v1-trap.js';
import { NULL, Type } from '../../../protocol/value.js';
import type { Bind } from '../../support/agentx-wire.js';
import { startDaemon, type TestDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { connectScripted } from '../../support/scripted-subagent.js';
import { snmpTools } from '../../support/snmp-tools.js';

const SYSTEM = '.1.3.6.1.2.1.1';
const COUNTERS = { inPkts: 1, badVersions: 3, badNames: 4, badUses: 5, parseErrs: 6, outTooBigs: 20 };
const counter = async ({ snmp }: TestDaemon, name: keyof typeof COUNTERS) =>
  Number((await snmp.value(`.1.3.6.1.2.1.11.${COUNTERS[name]}.0`)).split(' ')[1]);

/** For what Net-SNMP's tools will not send. */
function rawManager({ port }: TestDaemon) {
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  const send = (bytes: Uint8Array) => socket.send(bytes, port, '127.0.0.1');
  const encode = (version, type, names: string[], { errorStatus = 0, errorIndex = 0, community = 'public' } = {}) => {
    const varbinds = names.map((name) => ({ name: parseOid(name), value: NULL }));
    return encodeCommunityMessage({
      version,
      community: Buffer.from(community),
      pdu: { type, requestId: -7, errorStatus, errorIndex, varbinds },
    });
  };
  const ask = async (...request: Parameters<typeof encode>) => {
    send(encode(...request));
    const [reply] = await once(socket, 'message');
    return { size: reply.length, ...(decodeCommunityMessage(reply).pdu as Pdu) };
  };
  return { send, encode, ask };
}

async function serveStrings({ socket }: TestDaemon, ...lengths: number[]) {
  const instances = lengths.map((length, i): Bind => [`.1.3.6.1.9.${i + 1}`, 'string', 'x'.repeat(length)]);
  const session = (await (await connectScripted(socket)).open()).serve(instances);
  await session.register('.1.3.6.1.9');
  return session;
}

describe.skipIf(lacksSnmpTools())('SNMP v1 and v2c', () => {
  test('the system group shows the configuration, over IPv4 and IPv6', async () => {
    const lines = [
      'sysDescr A test',
      'sysObjectID .1.3.6.1.9',
      'sysContact Me',
      'sysName box',
      'sysLocation Rack 7',
      'sysServices 72',
    ];
    const daemon = await startDaemon({
      config: ['agentAddress udp6:[::1]:$PORT', 'rocommunity6 public ::1', ...lines].join('\n'),
    });
    const expected = ['"A test"', '.1.3.6.1.9', '"Me"', '"box"', '"Rack 7"', '72'];
    for (const tools of [daemon.snmp, snmpTools(`udp6:[::1]:${daemon.port}`, daemon.folder)]) {
      expect((await tools.with('-Oqv').get(...[1, 2, 4, 5, 6, 7].map((arc) => `${SYSTEM}.${arc}.0`))).lines).toEqual(
        expected,
      );
    }
    expect((await daemon.writer.set(`${SYSTEM}.6.0`, 's', 'elsewhere')).stderr).toContain('notWritable');
    expect(readFileSync(daemon.pidFile, 'utf8')).toBe(`${daemon.pid}\n`);
  });

  test('a notification counts as a PDU without a handler, and an answer does not', async () => {
    const daemon = await startDaemon();
    const { send, encode, ask } = rawManager(daemon);
    for (const type of [PduType.Trap, PduType.Inform, PduType.Response, PduType.Report]) send(encode(1, type, []));
    const pdu = toV1Trap([uptimeVarbind(0), trapOidVarbind([1, 3, 6, 1, 9])], new Uint8Array(4));
    send(encodeCommunityMessage({ version: 0, community: Buffer.from('public'), pdu }));
    const [unknownPduHandlers, inTraps] = ['.1.3.6.1.6.3.11.2.1.3.0', '.1.3.6.1.2.1.11.19.0'];
    const { varbinds } = await ask(1, PduType.Get, [unknownPduHandlers, inTraps]);
    expect(varbinds.map(({ value }) => value.data)).toEqual([3, 2]);
  });

  test('a request without access names a varbind in SNMPv1, and none in SNMPv2c', async () => {
    const { ask } = rawManager(await startDaemon({ config: 'com2sec groupless default lonely' }));
    const refusal = (version: number) => ask(version, PduType.Get, [`${SYSTEM}.5.0`], { community: 'lonely' });
    expect(await refusal(0)).toMatchObject({ errorStatus: ErrorStatus.noSuchName, errorIndex: 1 });
    expect(await refusal(1)).toMatchObject({ errorStatus: ErrorStatus.authorizationError, errorIndex: 0 });
  });

  test('a value that was set survives kill -9', async () => {
    const first = await startDaemon();
    expect((await first.writer.set(`${SYSTEM}.4.0`, 's', 'ops@example.org', `${SYSTEM}.6.0`, 's', 'Zürich')).code).toBe(
      0,
    );
    const before = (await first.snmp.get(`${SYSTEM}.4.0`, `${SYSTEM}.6.0`)).stdout;
    await first.stop('SIGKILL');
    const { snmp } = await startDaemon({ folder: first.folder });
    expect((await snmp.get(`${SYSTEM}.4.0`, `${SYSTEM}.6.0`)).stdout).toBe(before);
    expect(before).toContain('ops@example.org');
  });

  test('Set errors come in the order of RFC 3416', async () => {
    const { writer } = await startDaemon();
    for (const [status, ...varbind] of [
      ['notWritable', `${SYSTEM}.1.0`, 'i', 1],
      ['wrongType', `${SYSTEM}.4.1`, 'i', 1],
      ['wrongLength', `${SYSTEM}.4.1`, 's', 'x'.repeat(256)],
      ['noCreation', `${SYSTEM}.4.1`, 's', 'x'],
    ]) {
      expect((await writer.set(...varbind)).stderr).toContain(status);
    }
  });

  test('snmpSetSerialNo lets one of two managers through', async () => {
    const { writer } = await startDaemon();
    const serial = '.1.3.6.1.6.3.1.1.6.1.0';
    const value = Number((await writer.value(serial)).split(' ')[1]);
    expect((await writer.set(serial, 'i', value, `${SYSTEM}.4.0`, 's', 'first')).code).toBe(0);
    expect((await writer.set(serial, 'i', value, `${SYSTEM}.4.0`, 's', 'second')).stderr).toContain(
      'inconsistentValue',
    );
    expect([await writer.value(serial), await writer.value(`${SYSTEM}.4.0`)]).toEqual([
      `INTEGER: ${value + 1}`,
      'STRING: "first"',
    ]);
  });

  test('what is malformed, of another version or from a stranger is counted and dropped', async () => {
    const daemon = await startDaemon();
    const { send, encode, ask } = rawManager(daemon);
    const good = encode(1, PduType.Get, [`${SYSTEM}.1.0`]);
    for (const bytes of [
      Buffer.alloc(0),
      Buffer.from('hello'),
      good.subarray(0, -1),
      encode(0, PduType.GetBulk, [SYSTEM]),
    ])
      send(bytes);
    send(encode(2, PduType.Get, [SYSTEM]));
    send(encode(1, PduType.Get, [SYSTEM], { community: 'Public' }));
    send(encode(1, PduType.Response, [SYSTEM]));
    expect((await ask(1, PduType.Get, [`${SYSTEM}.5.1`])).varbinds[0].value.type).toBe(Type.NoSuchInstance);
    await daemon.snmp.set(`${SYSTEM}.4.0`, 's', 'x');
    const names = ['inPkts', 'parseErrs', 'badVersions', 'badNames', 'badUses'] as const;
    const counts: number[] = [];
    for (const name of names) counts.push(await counter(daemon, name));
    expect(counts).toEqual([10, 4, 1, 1, 1]);
  });

  test('with no access directive nobody gets in', async () => {
    const daemon = await startDaemon({ access: '' });
    expect((await daemon.snmp.with('-t', '0.2').get(`${SYSTEM}.1.0`)).stderr).toContain('Timeout');
    await daemon.reload({ access: 'rocommunity public' });
    expect(await counter(daemon, 'badNames')).toBe(1);
  });

  test('tooBig has no varbinds in v2c, and those of the request in v1', async () => {
    const daemon = await startDaemon();
    await serveStrings(daemon, 40_000, 40_000, 70_000);
    const { ask } = rawManager(daemon);
    const names = ['.1.3.6.1.9.1', '.1.3.6.1.9.2'];
    expect(await ask(1, PduType.Get, names)).toMatchObject({
      requestId: -7,
      errorStatus: 1,
      errorIndex: 0,
      varbinds: [],
    });
    expect(await ask(0, PduType.Get, names)).toMatchObject({
      errorStatus: 1,
      errorIndex: 0,
      varbinds: [{ value: NULL }, { value: NULL }],
    });
    expect(await ask(1, PduType.GetBulk, [names[1]], { errorIndex: 5 })).toMatchObject({ errorStatus: 1 });
    expect(await counter(daemon, 'outTooBigs')).toBe(3);
  });

  test('GetBulk is cut to fit, and fetches little more than fits', async () => {
    const daemon = await startDaemon();
    const session = await serveStrings(daemon, ...Array(40).fill(5000));
    const reply = await rawManager(daemon).ask(1, PduType.GetBulk, ['.1.3.6.1.9'], { errorIndex: 2 ** 31 - 1 });
    expect([reply.errorStatus, reply.varbinds.length]).toEqual([0, 13]);
    expect(session.seen.length).toBeLessThan(20);
  });

  test.each([
    [0, 0, 0],
    [-1, -1, 0],
    [1, 0, 1],
    [9, 9, 2],
    [-5, 2, 4],
  ])(
    'GetBulk of two names with non-repeaters %i and max-repetitions %i gives %i values',
    async (errorStatus, errorIndex, count) => {
      const reply = await rawManager(await startDaemon()).ask(1, PduType.GetBulk, [SYSTEM, SYSTEM], {
        errorStatus,
        errorIndex,
      });
      expect([reply.errorStatus, reply.errorIndex, reply.varbinds.length]).toEqual([0, 0, count]);
    },
  );

  test('a request with no varbinds is answered', async () => {
    const { ask } = rawManager(await startDaemon());
    for (const type of [PduType.Get, PduType.GetNext, PduType.GetBulk, PduType.Set]) {
      expect(await ask(1, type, [], { errorIndex: 3, community: 'private' })).toMatchObject({
        errorStatus: 0,
        errorIndex: 0,
        varbinds: [],
      });
    }
  });
});
