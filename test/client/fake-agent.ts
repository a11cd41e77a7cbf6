import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { parseOid } from '../../protocol/oid.js';
import { decodeCommunityMessage, encodeCommunityMessage } from '../../protocol/snmp/message.js';
import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';
import { Type } from '../../protocol/value.js';

export const integerAt = (oid: string, data = 1) => ({ name: parseOid(oid), value: { type: Type.Integer, data } });

/** A v1 and v2c agent that answers as the test says, when it says, or never. */
export async function fakeAgent(handle: (pdu: Pdu, answer: (fields?: Partial<Pdu>) => void) => void = () => {}) {
  const requests: Pdu[] = [];
  const senders: string[] = [];
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 21 }).bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  socket.on('message', (bytes, from) => {
    const message = decodeCommunityMessage(bytes);
    const request = message.pdu as Pdu;
    requests.push(request);
    senders.push(`${from.address}:${from.port}`);
    handle(request, (fields) => {
      const pdu = { ...request, type: PduType.Response, errorStatus: 0, errorIndex: 0, ...fields };
      socket.send(encodeCommunityMessage({ ...message, pdu }), from.port, from.address);
    });
  });
  return { address: `127.0.0.1:${socket.address().port}`, requests, senders };
}
