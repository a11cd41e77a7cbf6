import { createCipheriv, createDecipheriv } from 'node:crypto';
// noble may change `unsafe` in any release, so package.json names its exact version.
import { unsafe as aes } from '@noble/ciphers/aes.js';
import type { PrivProtocol } from './protocols.js';

export const SALT_LENGTH = 8;
/** The most that a cipher adds to its input. */
export const MAX_PADDING = 7;

/** What varies a cipher's IV from message to message. */
export interface Nonce {
  readonly boots: number;
  readonly time: number;
  readonly salt: Uint8Array;
}

export interface Cipher {
  encrypt(plain: Uint8Array, nonce: Nonce): Uint8Array;
  /** Undefined for a length that the cipher cannot have made. The result may end in padding. */
  decrypt(encrypted: Uint8Array, nonce: Nonce): Uint8Array | undefined;
}

export function createCipher(protocol: PrivProtocol, key: Uint8Array): Cipher {
  return protocol.cipher === 'aes' ? new AesCfb(key) : new DesCbc(key);
}

/** From here on node:crypto's speed outweighs its cost per call. */
const NATIVE_FROM_LENGTH = 256;

const feedback = Buffer.alloc(16);
const feedbackWords = new DataView(feedback.buffer, feedback.byteOffset, 16);

/** RFC 3826 §3.1. The mode is spelled out over noble's block function, so that the key is expanded only once. */
class AesCfb implements Cipher {
  private readonly roundKeys: Uint32Array;
  private readonly nativeName: string;

  constructor(private readonly key: Uint8Array) {
    this.roundKeys = aes.expandKeyLE(Uint8Array.from(key));
    this.nativeName = `aes-${8 * key.length}-cfb`;
  }

  encrypt(plain: Uint8Array, nonce: Nonce): Uint8Array {
    loadIv(nonce);
    if (plain.length < NATIVE_FROM_LENGTH) return this.run(plain, true);
    return createCipheriv(this.nativeName, this.key, feedback).update(plain);
  }

  decrypt(encrypted: Uint8Array, nonce: Nonce): Uint8Array {
    loadIv(nonce);
    if (encrypted.length < NATIVE_FROM_LENGTH) return this.run(encrypted, false);
    return createDecipheriv(this.nativeName, this.key, feedback).update(encrypted);
  }

  private run(input: Uint8Array, encrypting: boolean): Uint8Array {
    const output = Buffer.allocUnsafe(input.length);
    const encrypted = encrypting ? output : input;
    for (let at = 0; at < input.length; at++) {
      if ((at & 15) === 0) this.encryptFeedback();
      output[at] = input[at]! ^ feedback[at & 15]!;
      feedback[at & 15] = encrypted[at]!;
    }
    return output;
  }

  private encryptFeedback(): void {
    const { s0, s1, s2, s3 } = aes.encrypt(
      this.roundKeys,
      feedbackWords.getInt32(0, true),
      feedbackWords.getInt32(4, true),
      feedbackWords.getInt32(8, true),
      feedbackWords.getInt32(12, true),
    );
    feedbackWords.setInt32(0, s0, true);
    feedbackWords.setInt32(4, s1, true);
    feedbackWords.setInt32(8, s2, true);
    feedbackWords.setInt32(12, s3, true);
  }
}

function loadIv({ boots, time, salt }: Nonce): void {
  feedbackWords.setUint32(0, boots);
  feedbackWords.setUint32(4, time);
  feedback.set(salt, 8);
}

/** RFC 3414 §8.1.1. 3DES with one key three times is DES, which OpenSSL 3 no longer offers by its own name. */
class DesCbc implements Cipher {
  private readonly key: Uint8Array;
  private readonly preIv: Uint8Array;

  constructor(key: Uint8Array) {
    this.key = Buffer.alloc(24, key.subarray(0, -8));
    this.preIv = key.subarray(-8);
  }

  encrypt(plain: Uint8Array, nonce: Nonce): Uint8Array {
    const padded = Buffer.concat([plain], 8 * Math.ceil(plain.length / 8));
    return createCipheriv('des-ede3-cbc', this.key, this.iv(nonce)).setAutoPadding(false).update(padded);
  }

  decrypt(encrypted: Uint8Array, nonce: Nonce): Uint8Array | undefined {
    if (encrypted.length % 8 !== 0) return undefined;
    return createDecipheriv('des-ede3-cbc', this.key, this.iv(nonce)).setAutoPadding(false).update(encrypted);
  }

  private iv({ salt }: Nonce): Uint8Array {
    return this.preIv.map((octet, at) => octet ^ salt[at]!);
  }
}
