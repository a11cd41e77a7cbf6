import { createHmac } from 'node:crypto';
import { hmac } from '@noble/hashes/hmac.js';
import type { AuthProtocol } from './protocols.js';

/** From here on node:crypto's speed outweighs its cost per call. */
const NATIVE_FROM_LENGTH = 512;

const mac = new Uint8Array(64);
const received = new Uint8Array(64);

/** HMAC under one key (RFC 3414 §6.3, §7.3). The digest's place in a message starts at `at`. */
export class Authenticator {
  readonly digestLength: number;
  /** The state after the key's two blocks, which halves the hashing of a short message. */
  private readonly keyed: ReturnType<typeof hmac.create>;
  private readonly working: ReturnType<typeof hmac.create>;

  constructor(
    private readonly protocol: AuthProtocol,
    private readonly key: Uint8Array,
  ) {
    this.digestLength = protocol.digestLength;
    this.keyed = hmac.create(protocol.hash, key);
    this.working = this.keyed.clone();
  }

  /** Fills in the digest, whose place holds zeros. */
  sign(message: Uint8Array, at: number): void {
    const digest = this.digest(message);
    for (let i = 0; i < this.digestLength; i++) message[at + i] = digest[i]!;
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
      difference |= digest[i]! ^ received[i]!;
      message[at + i] = received[i]!;
    }
    return difference === 0;
  }

  private digest(message: Uint8Array): Uint8Array {
    if (message.length >= NATIVE_FROM_LENGTH) {
      return createHmac(this.protocol.nativeHash, this.key).update(message).digest();
    }
    // Private to noble, so package.json names its exact version. clone() would allocate for every message.
    this.keyed._cloneInto(this.working).update(message).digestInto(mac);
    return mac;
  }
}
