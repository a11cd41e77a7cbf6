import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DecodeError } from '../../protocol/decode-error.js';
import { parseOid } from '../../protocol/oid.js';
import { decodeCommunityMessage } from '../../protocol/snmp/message.js';
import { SNMP_TRAP_OID, SYS_UP_TIME, trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message, SecurityLevel } from '../../protocol/snmp/v3-message.js';
import { REPORT_COUNTERS } from '../../protocol/snmp/v3-reports.js';
import { decodeSecurityParameters, UsmUser } from '../../protocol/usm/message.js';
import { END_OF_MIB_VIEW, NO_SUCH_INSTANCE, Type } from '../../protocol/value.js';
import { Client, receiveNotifications } from '../../src/client/index.js';
import { Keyring } from '../../src/client/keyring.js';
import { toSettings, toUser } from '../../src/client/options.js';
import { Session } from '../../src/client/session.js';
import { RECEIVER_DEFAULTS } from '../../src/client/settings.js';
import { expectSame, isolate, ours } from '../cli/manager/harness.js';
import { startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { lacksSharedMibs, lacksSnmpTools } from '../support/requirements.js';
import { fakeAgent, integerAt } from './fake-agent.js';
import { type Cell, element, listOf, messageOf, ODD, oddDevice, oidElement, pduOf } from './odd-device.js';

isolate();

/** Net-SNMP's tools get past these. */
const TOLERATED = {
  '460105': { type: 'Counter64', value: 5n },
  '020500ab2a9fb8': { type: 'Integer32', value: 2871697336 },
  '0205ff00000001': { type: 'Integer32', value: -1 },
  '02087fffffffffffffff': { type: 'Integer32', value: 4294967295 },
  '41050100000005': { type: 'Counter32', value: 5 },
  '43050100000005': { type: 'TimeTicks', value: 5 },
  '4104ffffffff': { type: 'Counter32', value: 4294967295 },
  '4600': { type: 'Counter64', value: 0n },
  '470105': { type: 'Gauge32', value: 5 },
  '03020080': { type: 'OctetString', value: Uint8Array.of(0, 0x80) },
  '450401020304': { type: 'Unknown', tag: 0x45, value: Uint8Array.of(1, 2, 3, 4) },
  '050100': { type: 'Null', value: null },
};
/** With these, they lose the whole reply. */
const WORSE = {
  '0200': { type: 'Unknown', tag: 2, value: Uint8Array.of() },
  '4609010000000000000005': { type: 'Unknown', tag: 0x46, value: Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0, 5) },
  '06022b81': { type: 'Unknown', tag: 6, value: Uint8Array.of(0x2b, 0x81) },
  '830105': { type: 'Unknown', tag: 0x83, value: Uint8Array.of(5) },
  '0405ab': { type: 'Unknown', tag: 4, value: Uint8Array.of(0xab) },
  '0201050000': { type: 'Integer32', value: 5 },
  '40020102': { type: 'OctetString', value: Uint8Array.of(1, 2) },
};
const ALL = { ...TOLERATED, ...WORSE };
const EXPECTED = Object.values(ALL).map((fields, at) => ({ oid: `${ODD}.${at + 1}`, ...fields }));
const CELLS = Object.keys(ALL).map((hex, at): Cell => [parseOid(`${ODD}.${at + 1}`), hex]);

async function device(...args: Parameters<typeof oddDevice>) {
  const { address, close } = await oddDevice(...args);
  onTestFinished(close);
  return address;
}

function clientOf(address: string, options = {}) {
  const client = new Client({ address, community: 'public', timeoutMs: 20_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

async function collect(walk) {
  const varbinds = [];
  for await (const varbind of walk) varbinds.push(varbind);
  return varbinds;
}

test.each(['1', '2c'])('the library reads each odd value of version %s', async (version) => {
  expect(await collect(clientOf(await device(Object.keys(ALL)), { version }).bulkWalk(ODD))).toEqual(EXPECTED);
});

test('any bytes in place of a value cost only that value, and only for a manager', () => {
  const message = (hex: string) =>
    messageOf(
      1,
      pduOf(
        PduType.Response,
        1,
        ['020101', hex, '020103'].map((each): Cell => [[1, 3], each]),
      ),
    );
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 14 }), (bytes) => {
      const { varbinds } = decodeCommunityMessage(message(Buffer.from(bytes).toString('hex')), true).pdu;
      expect([varbinds.length, varbinds[0]!.value.data, varbinds[2]!.value.data]).toEqual([3, 1, 3]);
    }),
  );
  for (const hex of ['020500ab2a9fb8', '41050100000005', '4600', '470105', '03020080', '450101', '050100'])
    expect(() => decodeCommunityMessage(message(hex))).toThrow(DecodeError);
});

describe.skipIf(lacksSnmpTools() || lacksSharedMibs())("beside Net-SNMP's tools", () => {
  test.each(['walk -v1', 'walk -v2c', 'bulkwalk -v2c', 'bulkwalk -v2c -Oq'])('%s', async (command) => {
    const { stdout } = await expectSame(`${command} -c public -t 20 ${await device(Object.keys(TOLERATED))} ${ODD}`);
    expect(stdout.trim().split('\n')).toHaveLength(Object.keys(TOLERATED).length);
  });

  test('an exception in the middle of a GetBulk', async () => {
    await expectSame(`bulkwalk -v2c -c public -t 20 ${await device(['020101', '8100', '020103'])} ${ODD}`);
  });

  test('the proxy passes on what is valid, and steps over the rest', async () => {
    const values = ['020500ab2a9fb8', '450101', '470105', '8100', '40020102', ...Array(40).fill('0200'), '4600'];
    const { snmp } = await startDaemon({ config: `proxy -t 20 -v2c -c public ${await device(values)} ${ODD}` });
    const valid = ['1 = Gauge32: 2871697336', '3 = Gauge32: 5', '5 = Hex-STRING: 01 02', '46 = Counter64: 0'];
    const shown = ({ lines }) => lines.map((line) => line.slice(ODD.length + 1).trim());
    expect(shown(await snmp.walk(ODD))).toEqual(valid);
    expect(shown(await snmp.bulkWalk(ODD))).toEqual(valid);
    expect(shown(await snmp.get(`${ODD}.2`, `${ODD}.3`))).toEqual([expect.stringContaining('No Such Inst'), valid[1]]);
  });
});

test('the commands show an unknown type with its tag and bytes', async () => {
  const line = `get -c public -t 20 ${await device(['4802abcd'])} ${ODD}.1`;
  expect((await ours(line)).stdout).toContain('= Unknown type 0x48: AB CD');
  expect(JSON.parse((await ours(`${line} --json`)).stdout)).toMatchObject([{ type: 'Unknown', tag: 72, raw: 'abcd' }]);
});

test.each([
  ['cut short', (reply) => reply.subarray(0, -1), 'an element is longer than what holds it'],
  ['with a broken name', (reply) => reply.fill(0x81, reply.length - 4, reply.length - 3), 'an OID ends inside an arc'],
  ['in another version', (reply) => reply.fill(0, 4, 5), 'it is in another version of SNMP'],
])('a reply %s is reported as that', async (_, spoil, reason) => {
  const address = await device(['020101'], spoil);
  const { code, stderr } = await ours(`get -c public -t 0.1 -r 4 ${address} ${ODD}.1`);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining(`cannot decode the reply from udp:${address}: ${reason}`),
  ]);
});

describe('a walk that meets an exception', () => {
  const absent = (oid: string, value = NO_SUCH_INSTANCE) => ({ name: parseOid(oid), value });
  const [one, two, beyond] = ['.1.3.1', '.1.3.2', '.1.4'].map((oid) => integerAt(oid));
  const walk = async (...responses) => {
    const { address } = await fakeAgent((_, answer) => {
      const next = responses.shift();
      answer(Array.isArray(next) ? { varbinds: next } : next);
    });
    return (await collect(clientOf(address).bulkWalk('.1.3'))).map(({ oid }) => oid);
  };

  test.each([
    [
      'a hole',
      [
        [one, absent('.1.3.1.5')],
        [two, beyond],
      ],
    ],
    ['a false end', [[one, absent('.1.3.1', END_OF_MIB_VIEW), two, beyond]]],
    [
      'an exception in place of a successor',
      [
        [one, absent('.1.3.1')],
        [two, beyond],
      ],
    ],
    ['noSuchName for a whole GetBulk', [{ errorStatus: 2 }, [one], [two], { errorStatus: 2 }]],
  ])('goes on past %s', async (_, responses) => {
    expect(await walk(...responses)).toEqual(['.1.3.1', '.1.3.2']);
  });

  test('fails where it cannot go on', async () => {
    await expect(walk([one], [absent('.1.3.1')])).rejects.toMatchObject({ code: 'badResponse', oid: '.1.3.1' });
  });
});

test('the receiver takes traps with odd values', async () => {
  const port = await freePort();
  const heard = [];
  const options = { address: `127.0.0.1:${port}`, communities: ['public'], onNotification: (each) => heard.push(each) };
  const receiver = await receiveNotifications(options);
  const socket = createSocket('udp4');
  onTestFinished(() => Promise.all([socket.close(), receiver.close()]));
  const uptime = '43050100000005';
  const head: Cell[] = [
    [SYS_UP_TIME, uptime],
    [SNMP_TRAP_OID, '06032b0007'],
  ];
  const v1 = element(PduType.TrapV1, oidElement([1, 3]), '40047f000001020106020107', uptime, listOf(CELLS));
  socket.send(messageOf(0, v1), port, '127.0.0.1');
  socket.send(messageOf(1, pduOf(PduType.Trap, 1, [...head, ...CELLS])), port, '127.0.0.1');
  await expect.poll(() => heard.length).toBe(2);
  for (const each of heard) expect(each).toMatchObject({ oid: '.1.3.0.7', uptime: 5, varbinds: EXPECTED });
});

test('SNMPv3 carries odd values too, to a receiver and back in its acknowledgement', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const secret = { passphrase: 'maplesyrup' };
  const user = { name: 'me', auth: { protocol: 'SHA', ...secret }, priv: { protocol: 'AES', ...secret } } as const;
  const heard = [];
  const receiver = await receiveNotifications({ address, users: [user], onNotification: (each) => heard.push(each) });
  const session = new Session(toSettings({ address, user, timeoutMs: 20_000 }, RECEIVER_DEFAULTS));
  onTestFinished(() => Promise.all([session.close(), receiver.close()]));
  const response = await session.inform([uptimeVarbind(1), trapOidVarbind([1, 3]), integerAt('.1.3.1', 2871697336)]);
  expect([heard[0].varbinds[0].value, response.varbinds[2]!.value.data]).toEqual([2871697336, 2871697336]);
});

test.each([undefined, '0x8000000001020304'])(
  'an unsigned notInTimeWindow Report leads to discovery, and its clock is not used: engine ID %s',
  async (given) => {
    const user = { name: 'me', auth: { protocol: 'SHA', passphrase: 'maplesyrup' } } as const;
    const engine = { engineId: Buffer.from('8000000001020304', 'hex'), boots: 5, time: 1000 };
    const keys = await new Keyring(toUser(user), 1).for(engine.engineId);
    const bootsSeen = new Set();
    const socket = createSocket('udp4').on('message', (bytes, { port }) => {
      const message = decodeV3Message(bytes);
      const { engineId, boots, userName } = decodeSecurityParameters(message);
      const scoped = decodeScopedPdu(message.data);
      const send = (as, level, clock, fields) => {
        const envelope = { messageId: message.messageId, maxSize: 1400, level, engine: { ...engine, ...clock } };
        socket.send(as.seal(envelope, { ...scoped, pdu: { ...scoped.pdu, ...fields } }), port, '127.0.0.1');
      };
      const report = (name, clock = {}) =>
        send(new UsmUser(userName), SecurityLevel.noAuthNoPriv, clock, {
          type: PduType.Report,
          varbinds: [{ name, value: { type: Type.Counter32, data: 1 } }],
        });
      bootsSeen.add(boots);
      if (engineId.length === 0) report(REPORT_COUNTERS.usmStatsUnknownEngineIDs);
      else if (boots !== engine.boots) report(REPORT_COUNTERS.usmStatsNotInTimeWindows, { boots: 999 });
      else send(keys, SecurityLevel.authNoPriv, {}, { type: PduType.Response, varbinds: [integerAt('.1.3', boots)] });
    });
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void socket.close());

    const client = clientOf(`127.0.0.1:${socket.address().port}`, { community: undefined, user, engineId: given });
    expect((await client.get(['.1.3']))[0]!.value).toBe(5);
    engine.boots++;
    expect((await client.get(['.1.3']))[0]!.value).toBe(6);
    expect([...bootsSeen]).toEqual([0, 5, 6]);
  },
);
