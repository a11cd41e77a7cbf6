import { BerReader } from '../ber/reader.js';
import { elementSize } from '../ber/size.js';
import { BerWriter } from '../ber/writer.js';
import { DecodeError } from '../decode-error.js';
import {
  isConfirmed,
  messageFlags,
  readAtLeast,
  type ScopedPdu,
  SecurityLevel,
  type V3Message,
  writeScopedPdu,
  writeV3Header,
} from '../snmp/v3-message.js';
import { Type } from '../value.js';
import { Authenticator } from './authenticator.js';
import { type Cipher, createCipher, MAX_PADDING, SALT_LENGTH } from './ciphers.js';
import type { UserKeys } from './keys.js';
import { MAX_USER_NAME_OCTETS } from './parse.js';
import { nextSalt } from './salt.js';
import type { EngineClock } from './timeliness.js';

export const USM_SECURITY_MODEL = 3;

/** The engine whose ID and clock a message carries: the receiver of a request or inform, else the sender. */
export interface AuthoritativeEngine extends EngineClock {
  readonly engineId: Uint8Array;
}

/** RFC 3414 §2.4 */
export interface SecurityParameters extends AuthoritativeEngine {
  readonly userName: Uint8Array;
  readonly digest: Uint8Array;
  readonly salt: Uint8Array;
}

export function decodeSecurityParameters({ securityParameters }: V3Message): SecurityParameters {
  const reader = new BerReader(securityParameters);
  const outer = reader.enter();
  const parameters = {
    engineId: reader.octets(),
    boots: readAtLeast(reader, 0, 'msgAuthoritativeEngineBoots'),
    time: readAtLeast(reader, 0, 'msgAuthoritativeEngineTime'),
    userName: reader.octets(),
    digest: reader.octets(),
    salt: reader.octets(),
  };
  reader.leave(outer);
  if (!reader.atEnd) throw new DecodeError('the security parameters have bytes left over');
  if (parameters.userName.length > MAX_USER_NAME_OCTETS) throw new DecodeError('msgUserName is too long');
  return parameters;
}

export interface Envelope {
  readonly messageId: number;
  /** The largest message that the sender takes. */
  readonly maxSize: number;
  readonly level: SecurityLevel;
  readonly engine: AuthoritativeEngine;
}

/** The tag and length of an element below 16 MiB. */
const LONG_HEADER = 5;
const EMPTY = new Uint8Array(0);
const writer = new BerWriter();

/** One user's keys for one engine, made ready for messages in both directions. Keep it for as long as the keys hold. */
export class UsmUser {
  private readonly authenticator: Authenticator | undefined;
  private readonly cipher: Cipher | undefined;
  private readonly blankDigest: Uint8Array;
  private readonly saltHoldsBoots: boolean;

  /** Without keys, it serves discovery and unauthenticated Reports. */
  constructor(
    readonly name: Uint8Array,
    { auth, priv }: UserKeys = {},
  ) {
    this.authenticator = auth && new Authenticator(auth.protocol, auth.key);
    this.cipher = auth && priv && createCipher(priv.protocol, priv.key);
    this.blankDigest = auth ? new Uint8Array(auth.protocol.digestLength) : EMPTY;
    this.saltHoldsBoots = priv?.protocol.cipher === 'des';
  }

  supports(level: SecurityLevel): boolean {
    if (level === SecurityLevel.noAuthNoPriv) return true;
    return (level === SecurityLevel.authPriv ? this.cipher : this.authenticator) !== undefined;
  }

  /** RFC 3414 §3.2 step 6 */
  isAuthentic({ bytes }: V3Message, { digest }: SecurityParameters): boolean {
    if (digest.length !== this.authenticator?.digestLength) return false;
    return this.authenticator.verify(bytes, digest.byteOffset - bytes.byteOffset);
  }

  /** RFC 3414 §3.2 step 8: the encoded scoped PDU, or undefined for a decryption error. A wrong key gives noise. */
  decrypt(message: V3Message, parameters: SecurityParameters): Uint8Array | undefined {
    if (!message.encrypted || parameters.salt.length !== SALT_LENGTH) return undefined;
    return this.cipher?.decrypt(message.data, parameters);
  }

  /** Makes a whole message (RFC 3412 §7.1 steps 6 and 7, RFC 3414 §3.1). */
  seal({ messageId, maxSize, level, engine }: Envelope, scoped: ScopedPdu): Buffer {
    if (!this.supports(level)) throw new RangeError(`the user has no keys for security level ${level}`);
    const authenticator = level === SecurityLevel.noAuthNoPriv ? undefined : this.authenticator;
    const confirmed = isConfirmed(scoped.pdu);
    // Each is read once, as the IV and the header must agree.
    const { time, boots } = engine;

    writeScopedPdu(writer.reset(), scoped);
    let salt: Uint8Array = EMPTY;
    if (level === SecurityLevel.authPriv) {
      salt = nextSalt(this.saltHoldsBoots && !confirmed ? boots : undefined);
      const encrypted = this.cipher!.encrypt(writer.finish(), { boots, time, salt });
      writer.reset().octets(encrypted);
    }

    const parametersEnd = writer.length;
    writer.octets(salt);
    const digestFromEnd = writer.length + this.blankDigest.length;
    writer.octets(authenticator ? this.blankDigest : EMPTY);
    writer.octets(this.name);
    writer.integer(time);
    writer.integer(boots);
    writer.octets(engine.engineId);
    writer.wrap(parametersEnd);
    writer.wrap(parametersEnd, Type.OctetString);

    const flags = messageFlags(level, confirmed);
    writeV3Header(writer, { messageId, maxSize, flags, securityModel: USM_SECURITY_MODEL });
    const message = writer.finish();
    authenticator?.sign(message, message.length - digestFromEnd);
    return message;
  }

  /** The most that `seal` adds to a PDU (RFC 3414 §3.2 step 9). */
  overhead(level: SecurityLevel, engineId: Uint8Array, { contextEngineId, contextName }: ScopedPdu): number {
    const digest = level === SecurityLevel.noAuthNoPriv ? 0 : this.blankDigest.length;
    const privacy = level === SecurityLevel.authPriv ? SALT_LENGTH + LONG_HEADER + MAX_PADDING : 0;
    const header = LONG_HEADER + 3 + elementSize(6 + 6 + 3 + 3);
    const parameters = 3 + 3 + elementSize(engineId.length) + 6 + 6 + elementSize(this.name.length) + 2 + digest + 2;
    const scope = LONG_HEADER + elementSize(contextEngineId.length) + elementSize(contextName.length);
    return header + parameters + privacy + scope;
  }
}
