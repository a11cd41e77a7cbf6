import { Duplex } from 'node:stream';
import { expect, test } from 'vitest';
import { decodeAgentx } from '../../protocol/agentx/decode.js';
import { encodeAgentx } from '../../protocol/agentx/encode.js';
import { Framer } from '../../protocol/agentx/framer.js';
import { AgentxType, responsePdu } from '../../protocol/agentx/pdu.js';
import { AFTER_ALL } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { Type } from '../../protocol/value.js';
import { RequestServer } from '../../src/sdk/links/request-server.js';
import { SubagentChannel } from '../../src/sdk/links/subagent-channel.js';

test('a burst of large answers that the master has not read costs those requests, and not the session', async () => {
  const framer = new Framer();
  const stream = new Duplex({ read() {}, write: (chunk, _, done) => (framer.push(chunk), done()) });
  const value = { type: Type.OctetString, data: new Uint8Array(30_000) };
  let asked = 0;
  const tree = { get: (_, [name]) => (asked++, [{ name, value }]) };
  const channel = new SubagentChannel(stream, new RequestServer(tree), () => {});
  const send = (pdu) =>
    stream.push(encodeAgentx({ bigEndian: true, sessionId: 7, transactionId: 0, packetId: 1 }, pdu));
  const get = { type: AgentxType.Get, context: '', ranges: [{ start: [1, 3, 9], include: false, end: AFTER_ALL }] };
  const errors = () => {
    const codes = [];
    for (let frame; (frame = framer.next());) codes.push(decodeAgentx(frame).error);
    return codes;
  };
  await Promise.all([channel.ask({ type: AgentxType.Ping, context: '' }), send(responsePdu({}))]);
  errors();

  stream.cork();
  for (let i = 0; i < 1024; i++) send(get);
  await expect.poll(() => asked === 1024 || !channel.isConnected).toBe(true);
  stream.uncork();
  await expect.poll(() => stream.writableLength).toBe(0);
  const burst = errors();
  expect([channel.isConnected, burst.length, burst[0], burst.at(-1)]).toEqual([true, 1024, 0, ErrorStatus.genErr]);
  send(get);
  await expect.poll(errors).toEqual([0]);
});
