import { createHmac } from 'node:crypto';
import { cfb } from '@noble/ciphers/aes.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BerWriter } from '../../../protocol/ber/writer.js';
import { DecodeError } from '../../../protocol/decode-error.js';
import { PduType, writePdu } from '../../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message, SecurityLevel, securityLevelOf } from '../../../protocol/snmp/v3-message.js';
import { Authenticator } from '../../../protocol/usm/authenticator.js';
import { createCipher } from '../../../protocol/usm/ciphers.js';
import { decodeSecurityParameters, UsmUser } from '../../../protocol/usm/message.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from '../../../protocol/usm/protocols.js';
import { isInTimeWindow, MAX_BOOTS, RemoteClock } from '../../../protocol/usm/timeliness.js';
import { Type } from '../../../protocol/value.js';

const octets = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((bytes) => Buffer.from(bytes));
const natural = fc.nat({ max: 0x7fff_ffff });
const keyed = <P extends { keyLength: number }>(protocols: readonly P[]) =>
  fc.constantFrom(...protocols).chain((protocol) => octets(protocol.keyLength).map((key) => ({ protocol, key })));

const sealed = fc
  .record({
    name: octets(0, 32),
    keys: fc.record({ auth: keyed(AUTH_PROTOCOLS), priv: keyed(PRIV_PROTOCOLS) }),
    envelope: fc.record({
      messageId: natural,
      maxSize: fc.integer({ min: 484 }),
      level: fc.constantFrom(SecurityLevel.noAuthNoPriv, SecurityLevel.authNoPriv, SecurityLevel.authPriv),
      engine: fc.record({ engineId: octets(0, 32), boots: natural, time: natural }),
    }),
    scoped: fc.record({
      contextEngineId: octets(0, 32),
      contextName: octets(0, 32),
      pdu: fc.record({
        type: fc.constantFrom(PduType.Get, PduType.Inform, PduType.Response, PduType.Trap, PduType.Report),
        requestId: fc.integer(),
        errorStatus: fc.constant(0),
        errorIndex: fc.constant(0),
        varbinds: octets(0, 700).map((data) => [{ name: [1, 3, 6], value: { type: Type.OctetString, data } }]),
      }),
    }),
  })
  .map((parts) => {
    const user = new UsmUser(parts.name, parts.keys);
    return { ...parts, user, bytes: user.seal(parts.envelope, parts.scoped) };
  });

describe('USM messages', () => {
  it('open to what was sealed, within the stated overhead', () => {
    fc.assert(
      fc.property(sealed, ({ user, name, envelope: { level, engine, ...header }, scoped, bytes }) => {
        const message = decodeV3Message(bytes);
        const parameters = decodeSecurityParameters(message);
        expect(message).toMatchObject(header);
        expect(securityLevelOf(message)).toBe(level);
        expect(message.flags >> 2).toBe(scoped.pdu.type === PduType.Get || scoped.pdu.type === PduType.Inform ? 1 : 0);
        expect(parameters).toMatchObject({ ...engine, userName: name });
        expect(user.isAuthentic(message, parameters)).toBe(level !== SecurityLevel.noAuthNoPriv);
        expect(
          decodeScopedPdu(level === SecurityLevel.authPriv ? user.decrypt(message, parameters)! : message.data),
        ).toEqual(scoped);
        const pdu = new BerWriter();
        writePdu(pdu, scoped.pdu);
        expect(bytes.length).toBeLessThanOrEqual(pdu.length + user.overhead(level, engine.engineId, scoped));
      }),
      { numRuns: 300 },
    );
  });

  it('are undecodable or not authentic once any bit has changed', () => {
    fc.assert(
      fc.property(sealed, fc.nat(), fc.nat({ max: 7 }), ({ user, bytes }, at, bit) => {
        bytes[at % bytes.length]! ^= 1 << bit;
        let authentic = false;
        try {
          const message = decodeV3Message(bytes);
          authentic = user.isAuthentic(message, decodeSecurityParameters(message));
          decodeScopedPdu(message.data);
        } catch (error) {
          expect(error).toBeInstanceOf(DecodeError);
        }
        expect(authentic).toBe(false);
      }),
      { numRuns: 500 },
    );
  });

  it('never share a salt, even when a user is made again', () => {
    const salts = fc.sample(sealed, 20).flatMap(({ name, keys, envelope, scoped }) =>
      Array.from({ length: 50 }, () => {
        const bytes = new UsmUser(name, keys).seal({ ...envelope, level: SecurityLevel.authPriv }, scoped);
        return Buffer.from(decodeSecurityParameters(decodeV3Message(bytes)).salt).toString('hex');
      }),
    );
    expect(new Set(salts).size).toBe(1000);
  });
});

describe('short and long input', () => {
  it('gets the HMAC that node:crypto gives', () => {
    fc.assert(
      fc.property(keyed(AUTH_PROTOCOLS), octets(50, 900), ({ protocol, key }, message) => {
        const end = 1 + protocol.digestLength;
        const expected = createHmac(protocol.nativeHash, key)
          .update(message.fill(0, 1, end))
          .digest();
        new Authenticator(protocol, key).sign(message, 1);
        expect(message.subarray(1, end)).toEqual(expected.subarray(0, protocol.digestLength));
      }),
    );
  });

  it("gets the ciphertext that noble's own CFB gives", () => {
    const aes = keyed(PRIV_PROTOCOLS.filter(({ cipher }) => cipher === 'aes'));
    fc.assert(
      fc.property(aes, octets(16), octets(0, 500), ({ protocol, key }, iv, plain) => {
        const nonce = { boots: iv.readUInt32BE(0), time: iv.readUInt32BE(4), salt: iv.subarray(8) };
        const expected = Buffer.from(cfb(key, iv).encrypt(plain));
        expect(createCipher(protocol, key).encrypt(plain, nonce)).toEqual(expected);
        expect(createCipher(protocol, key).decrypt(expected, nonce)).toEqual(plain);
      }),
    );
  });
});

describe('timeliness', () => {
  it('gives the authoritative engine 150 seconds each way, in the same boot', () => {
    const own = { boots: 5, time: 1000 };
    const timely = [849, 850, 1150, 1151].map((time) => isInTimeWindow(own, { boots: 5, time }));
    expect(timely).toEqual([false, true, true, false]);
    expect([4, 6].map((boots) => isInTimeWindow(own, { boots, time: 1000 }))).toEqual([false, false]);
    expect(isInTimeWindow({ boots: MAX_BOOTS, time: 0 }, { boots: MAX_BOOTS, time: 0 })).toBe(false);
  });

  it("follows another engine's clock forwards only", () => {
    const clock = new RemoteClock();
    expect(clock.accept({ boots: 5, time: 1000 })).toBe(true);
    expect(clock.accept({ boots: 5, time: 900 })).toBe(true);
    expect(clock.accept({ boots: 5, time: 849 })).toBe(false);
    expect(clock.accept({ boots: 4, time: 5000 })).toBe(false);
    expect(clock.time).toBeGreaterThanOrEqual(1000);
    expect(clock.accept({ boots: 6, time: 1 })).toBe(true);
    expect(clock.boots).toBe(6);
    expect(clock.accept({ boots: MAX_BOOTS, time: 1 })).toBe(false);
  });
});
