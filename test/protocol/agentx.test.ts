import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeAgentx } from '../../protocol/agentx/decode.js';
import { encodeAgentx } from '../../protocol/agentx/encode.js';
import { type Frame, Framer } from '../../protocol/agentx/framer.js';
import { type AgentxPdu, AgentxType as T } from '../../protocol/agentx/pdu.js';
import { DecodeError } from '../../protocol/decode-error.js';
import { AFTER_ALL } from '../../protocol/oid.js';
import { anyOctets, anyOid, anyVarbinds as varbinds, mutated } from '../support/arbitraries.js';

const [byte, short, word] = [fc.nat(255), fc.nat(65_535), fc.integer({ min: 0, max: 2 ** 32 - 1 })];
const context = fc.string({ unit: 'grapheme', maxLength: 5 });
const ranges = fc.array(
  fc.record({ start: anyOid, include: fc.boolean(), end: fc.oneof(anyOid, fc.constant(AFTER_ALL)) }),
);
const pdu = (types: number[], fields = {}) => fc.record({ type: fc.constantFrom(...types), ...fields });
const withRange = (region, isRange) => ({
  ...region,
  rangeSubid: isRange ? region.subtree.length : 0,
  upperBound: isRange ? 2 ** 32 - 1 : 0,
});
const region = (type: number, fields) =>
  fc
    .tuple(pdu([type], { context, subtree: anyOid, priority: byte, ...fields }), fc.boolean())
    .map((pair) => withRange(...pair));
const anyPdu = fc.oneof(
  pdu([T.Open], { timeoutSeconds: byte, id: anyOid, description: anyOctets }),
  pdu([T.Close], { reason: byte }),
  region(T.Register, { instance: fc.boolean(), timeoutSeconds: byte }),
  region(T.Unregister, { instance: fc.constant(false), timeoutSeconds: fc.constant(0) }),
  pdu([T.Get, T.GetNext], { context, ranges }),
  pdu([T.GetBulk], { context, ranges, nonRepeaters: short, maxRepetitions: short }),
  pdu([T.TestSet, T.Notify, T.IndexDeallocate], { context, varbinds }),
  pdu([T.CommitSet, T.UndoSet, T.CleanupSet]),
  pdu([T.Ping], { context }),
  pdu([T.IndexAllocate], { context, varbinds, choice: fc.constantFrom('new', 'any', 'given') }),
  pdu([T.AddAgentCaps], { context, id: anyOid, description: anyOctets }),
  pdu([T.RemoveAgentCaps], { context, id: anyOid }),
  pdu([T.Response], { uptime: word, error: short, index: short, varbinds }),
) as fc.Arbitrary<AgentxPdu>;
const anyMessage = fc.tuple(
  fc.record({ bigEndian: fc.boolean(), sessionId: word, transactionId: word, packetId: word }),
  anyPdu,
);

test('every PDU survives a stream that is cut anywhere', () => {
  const check = (messages, sizes: number[]) => {
    const stream = Buffer.concat(messages.map(([envelope, body]) => encodeAgentx(envelope, body)));
    const framer = new Framer();
    const frames: Frame[] = [];
    for (let at = 0, i = 0; at < stream.length; i++) {
      framer.push(Buffer.from(stream.subarray(at, (at += sizes[i % sizes.length]))));
      for (let frame; (frame = framer.next());) frames.push(frame);
    }
    expect(frames).toMatchObject(messages.map(([envelope]) => envelope));
    expect(frames.map(decodeAgentx)).toEqual(messages.map(([, body]) => body));
  };
  fc.assert(
    fc.property(
      fc.array(anyMessage, { maxLength: 5 }),
      fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 }),
      check,
    ),
  );
});

test('damage gives no error but a DecodeError', () => {
  let refused = 0;
  const check = (bytes: Buffer) => {
    const framer = new Framer();
    framer.push(bytes);
    try {
      for (let frame; (frame = framer.next());) decodeAgentx(frame);
    } catch (error) {
      expect(error).toBeInstanceOf(DecodeError);
      refused++;
    }
  };
  fc.assert(fc.property(mutated(anyMessage.map((message) => encodeAgentx(...message))), check), { numRuns: 1000 });
  expect(refused).toBeGreaterThan(50);
});
