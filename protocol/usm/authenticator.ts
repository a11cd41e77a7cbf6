import { hash } from 'node:crypto';
import type { AuthProtocol } from './protocols.js';

const INNER_PAD = 0x36;
const OUTER_PAD = 0x5c;

/** Holds a padded key and all but the longest messages. */
const scratch = Buffer.alloc(2048);
const received = new Uint8Array(64);

/** HMAC under one key (RFC 3414 §6.3, §7.3). The digest's place in a message starts at `at`. */
export class Authenticator {
  readonly digestLength: number;

  constructor(
    private readonly protocol: AuthProtocol,
    private readonly key: Uint8Array,
  ) {
    this.digestLength = protocol.digestLength;
  }

  /** Fills in the digest, whose place holds zeros. */
  sign(message: Uint8Array, at: number): void {
    const digest = this.digest(message);
    for (let i = 0; i < this.digestLength; i++) message[at + i] = digest.charCodeAt(i);
  }

  /** Takes the same time wherever the digests differ, and leaves the message as it was. */
  verify(message: Uint8Array, at: number): boolean {
    for (let i = 0; i < this.digestLength; i++) {
      received[i] = message[at + i]!;
      message[at + i] = 0;
    }
    const digest = this.digest(message);
    let difference = 0;
    for (let i = 0; i < this.digestLength; i++) {
      difference |= digest.charCodeAt(i) ^ received[i]!;
      message[at + i] = received[i]!;
    }
    return difference === 0;
  }

  /**
   * RFC 2104, one character for each octet. Two calls of `hash` take less than half the time of `createHmac`, which
   * like a Buffer for the result leaves the collector a native object to free.
   */
  private digest(message: Uint8Array): string {
    const { nativeHash, blockLength, keyLength } = this.protocol;
    const length = blockLength + message.length;
    const input = length <= scratch.length ? scratch : Buffer.alloc(length);
    input.set(message, blockLength);
    const inner = hash(nativeHash, this.withKey(input, INNER_PAD, length), 'binary');
    for (let i = 0; i < keyLength; i++) scratch[blockLength + i] = inner.charCodeAt(i);
    return hash(nativeHash, this.withKey(scratch, OUTER_PAD, blockLength + keyLength), 'binary');
  }

  /** Puts the key in the first block. No key of USM is longer than that. */
  private withKey(input: Uint8Array, pad: number, length: number): Uint8Array {
    const { key } = this;
    const { blockLength } = this.protocol;
    for (let i = 0; i < blockLength; i++) input[i] = i < key.length ? key[i]! ^ pad : pad;
    return new Uint8Array(input.buffer, input.byteOffset, length);
  }
}
