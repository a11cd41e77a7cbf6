import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BerReader } from '../../protocol/ber/reader.js';
import { BerWriter } from '../../protocol/ber/writer.js';
import { DecodeError } from '../../protocol/decode-error.js';
import {
  communityMessageOverhead,
  decodeCommunityMessage,
  encodeCommunityMessage,
} from '../../protocol/snmp/message.js';
import { MAX_PDU_OVERHEAD, PduType } from '../../protocol/snmp/pdu.js';
import { varbindSize } from '../../protocol/snmp/varbind.js';
import { Type } from '../../protocol/value.js';
import { anyOctets, anyVarbinds, mutated } from '../support/arbitraries.js';

const anyMessage = fc.record({
  version: fc.constant(1 as const),
  community: anyOctets,
  pdu: fc.record({
    type: fc.constantFrom(PduType.Get, PduType.Response, PduType.GetBulk, PduType.Report),
    requestId: fc.integer(),
    errorStatus: fc.nat(18),
    errorIndex: fc.nat(65_535),
    varbinds: anyVarbinds,
  }),
});
const reader = (hex: string) => new BerReader(Buffer.from(hex, 'hex'));

describe('BER', () => {
  test.each<[string, (writer: BerWriter) => void]>([
    ['020100', (writer) => writer.integer(0)],
    ['02020080', (writer) => writer.integer(128)],
    ['020180', (writer) => writer.integer(-128)],
    ['0202ff7f', (writer) => writer.integer(-129)],
    ['410500ffffffff', (writer) => writer.integer(2 ** 32 - 1, Type.Counter32)],
    ['460900ffffffffffffffff', (writer) => writer.unsigned64(2n ** 64n - 1n, Type.Counter64)],
    ['06062b8fffffff7f', (writer) => writer.oid([1, 3, 2 ** 32 - 1])],
    ['0603883703', (writer) => writer.oid([2, 999, 3])],
    ['060100', (writer) => writer.oid([])],
  ])('writes %s', (hex, write) => {
    const writer = new BerWriter();
    write(writer);
    expect(writer.finish().toString('hex')).toBe(hex);
  });

  test('accepts what devices get wrong: no leading zero, and long lengths', () => {
    expect(reader('4104ffffffff').unsigned(Type.Counter32)).toBe(2 ** 32 - 1);
    expect(reader('02840000000105').integer()).toBe(5);
  });

  test.each<[string, string, (reader: BerReader) => unknown]>([
    ['an indefinite length', '30800000', (r) => r.enter()],
    ['a length past the end', '0484ffffffff00', (r) => r.octets()],
    ['a missing length', '04', (r) => r.octets()],
    ['an empty integer', '0200', (r) => r.integer()],
    ['an integer of 33 bits', '02050080000000', (r) => r.integer()],
    ['a counter of 65 bits', '4609010000000000000000', (r) => r.unsigned64(Type.Counter64)],
    ['an arc of 33 bits', '06062b9080808000', (r) => r.oid()],
    ['an unfinished arc', '06022b80', (r) => r.oid()],
    ['129 arcs', `0681802b${'01'.repeat(127)}`, (r) => r.oid()],
  ])('refuses %s', (_, hex, read) => {
    expect(() => read(reader(hex))).toThrow(DecodeError);
  });
});

describe('SNMP messages', () => {
  test('survive a round trip', () => {
    fc.assert(
      fc.property(
        anyMessage,
        (message) => void expect(decodeCommunityMessage(encodeCommunityMessage(message))).toEqual(message),
      ),
    );
  });

  test('are never larger than predicted, and at most 20 bytes smaller', () => {
    fc.assert(
      fc.property(anyMessage, (message) => {
        const fixed = communityMessageOverhead(message.community) + MAX_PDU_OVERHEAD;
        const slack =
          message.pdu.varbinds.reduce((sum, varbind) => sum + varbindSize(varbind), fixed) -
          encodeCommunityMessage(message).length;
        expect(slack).toBeGreaterThanOrEqual(0);
        expect(slack).toBeLessThanOrEqual(20);
      }),
    );
  });

  test('that are damaged give a DecodeError, or a message that can be encoded again', () => {
    const check = (bytes: Buffer) => {
      let message;
      try {
        message = decodeCommunityMessage(bytes);
      } catch (error) {
        return void expect(error).toBeInstanceOf(DecodeError);
      }
      expect(decodeCommunityMessage(encodeCommunityMessage(message))).toEqual(message);
    };
    fc.assert(fc.property(mutated(anyMessage.map(encodeCommunityMessage)), check), { numRuns: 1000 });
  });
});
