import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { BerWriter } from '../../protocol/ber/writer.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message, writeScopedPdu, writeV3Header } from '../../protocol/snmp/v3-message.js';
import { Type } from '../../protocol/value.js';
import { Client, type SecurityModel } from '../../src/client/index.js';
import { built, nodeScript, runCommand } from '../support/scratch.js';
import { hmacModel } from './hmac-model.js';

const ENGINE_HEX = '800000090300000001';
const ENGINE_ID = Uint8Array.from(Buffer.from(ENGINE_HEX, 'hex'));
const OID = '.1.3.6.1.2.1.1.5.0';

/** It answers every Get with its engine ID, once through each of `replies`. */
async function clientOf(own: SecurityModel, replies: (Partial<SecurityModel> & { flags?: number })[]) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const engines: string[] = [];
  socket.on('message', (bytes, from) => {
    const message = decodeV3Message(bytes);
    const header = { messageId: message.messageId, level: own.level };
    const scoped = decodeScopedPdu(own.open(message, header)!);
    engines.push(Buffer.from(scoped.contextEngineId).toString('hex'));
    const varbinds = [{ name: scoped.pdu.varbinds[0].name, value: { type: Type.OctetString, data: ENGINE_ID } }];
    for (const reply of replies) {
      const { seal, number, flags = message.flags & 3 } = { ...own, ...reply };
      const writer = new BerWriter();
      writeScopedPdu(writer, { ...scoped, pdu: { ...scoped.pdu, type: PduType.Response, varbinds } });
      const { data, securityParameters, encrypted } = seal(writer.finish(), header);
      writer.reset()[encrypted ? 'octets' : 'raw'](data);
      writer.octets(securityParameters);
      writeV3Header(writer, { ...message, flags, securityModel: number });
      socket.send(writer.finish(), from.port, from.address);
    }
  });
  const client = new Client({ address: `127.0.0.1:${socket.address().port}`, securityModel: own, retries: 0 });
  onTestFinished(() => void (client.close(), socket.close()));
  return { client, engines };
}

const FORGERIES = [
  hmacModel('another key'),
  { seal: (data: Uint8Array) => ({ securityParameters: new Uint8Array(0), data }) },
  { flags: 0 },
  { number: 3 },
];

test("the manual's model discovers the engine once, and reads past forged replies", async () => {
  const { client, engines } = await clientOf(hmacModel('key'), [...FORGERIES, {}]);
  for (let round = 0; round < 2; round++)
    expect(await client.get([OID], { timeoutMs: 20_000 })).toMatchObject([{ oid: OID, value: ENGINE_ID }]);
  expect(engines).toEqual(['8000000006', ENGINE_HEX, ENGINE_HEX]);
  const example = readFileSync(new URL('hmac-model.ts', import.meta.url), 'utf8');
  expect(readFileSync(new URL('../../docs/security-models.md', import.meta.url), 'utf8')).toContain(
    example.replace('../../src/client/index.js', 'agentxd/client'),
  );
});

test('forged replies alone are no answer', async () => {
  const { client } = await clientOf(hmacModel('key'), FORGERIES);
  await expect(client.get([OID], { timeoutMs: 300 })).rejects.toMatchObject({ name: 'SnmpError' });
});

test('a model may encrypt', async () => {
  const flip = (data: Uint8Array) => data.map((octet) => octet ^ 0xff);
  const { client } = await clientOf(
    {
      number: 256,
      level: 'authPriv',
      seal: (data) => ({ securityParameters: new Uint8Array(0), data: flip(data), encrypted: true }),
      open: ({ data, encrypted }) => (encrypted ? flip(data) : undefined),
    },
    [{}],
  );
  expect(await client.get([OID], { timeoutMs: 20_000 })).toMatchObject([{ value: ENGINE_ID }]);
});

test.each([
  [{ securityModel: { ...hmacModel('key'), number: 3 } }, /number must be a whole number from 5/],
  [{ securityModel: { ...hmacModel('key'), level: 'high' } }, /level must be one of/],
  [{ securityModel: hmacModel('key'), community: 'public' }, /just one of/],
  [{ tls: { cert: '', key: '' } }, /go together/],
  [{ address: 'tlstcp:127.0.0.1', community: 'public' }, /go together/],
])('%o is refused', (options, message) => {
  expect(() => new Client({ address: '127.0.0.1', ...options } as never)).toThrow(message);
});

test('a program that uses no TLS does not load it', async () => {
  const script = `const { Client } = await import(${built('src/client/index.js')});
    await import(${built('src/features/index.js')});
    new Client({ address: '127.0.0.1', community: 'public' }).close();
    console.log(process.moduleLoadList.includes('NativeModule tls'), process.moduleLoadList.includes('NativeModule net'));`;
  expect((await runCommand(nodeScript(script))).stdout).toBe('false true\n');
});
