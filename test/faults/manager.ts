import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { parseOid } from '../../protocol/oid.js';
import { decodeCommunityMessage, encodeCommunityMessage, Version } from '../../protocol/snmp/message.js';
import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';
import { NULL, Type, type Value } from '../../protocol/value.js';

const RETRY_MS = 1000;
const MAX_TRIES = 60;

/** An SNMPv2c manager that costs no process for a request, and that can repeat one or leave it unheeded. */
export async function udpManager(port: number) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 21 }).on('error', () => {});
  await once(socket.connect(port, '127.0.0.1') ?? socket, 'connect');
  const waiting = new Map<number, { resolve: (pdu: Pdu) => void; timer: NodeJS.Timeout }>();
  onTestFinished(() => {
    for (const { timer } of waiting.values()) clearInterval(timer);
    socket.close();
  });
  let lastId = 0;
  let replies = 0;
  socket.on('message', (bytes) => {
    replies++;
    if (waiting.size === 0) return;
    const pdu = decodeCommunityMessage(bytes).pdu as Pdu;
    clearInterval(waiting.get(pdu.requestId)?.timer);
    waiting.get(pdu.requestId)?.resolve(pdu);
    waiting.delete(pdu.requestId);
  });

  function message(type: keyof typeof PduType, names: string[], fields: Partial<Pdu> = {}, value: Value = NULL) {
    const varbinds = names.map((name) => ({ name: parseOid(name), value }));
    const pdu = { type: PduType[type], requestId: ++lastId, errorStatus: 0, errorIndex: 0, varbinds, ...fields } as Pdu;
    const bytes = encodeCommunityMessage({ version: Version.v2c, community: Buffer.from('private'), pdu });
    return { id: pdu.requestId, bytes };
  }
  const send = ({ bytes }: { bytes: Uint8Array }) => new Promise((resolve) => socket.send(bytes, resolve));
  const ask = (request: ReturnType<typeof message>) =>
    new Promise<Pdu>((resolve, reject) => {
      let tries = 1;
      const retry = () => (++tries > MAX_TRIES ? reject(new Error('the daemon does not answer')) : void send(request));
      waiting.set(request.id, { resolve, timer: setInterval(retry, RETRY_MS) });
      void send(request);
    });
  return {
    message,
    send,
    ask,
    replies: () => replies,
    get: (...names: string[]) => ask(message('Get', names)),
    bulk: (names: string[], repetitions: number) => ask(message('GetBulk', names, { errorIndex: repetitions })),
    set: (names: string[], data: number) => ask(message('Set', names, {}, { type: Type.Integer, data })),
  };
}

export const valuesOf = ({ varbinds }: Pdu) => varbinds.map(({ value }) => value.data);
