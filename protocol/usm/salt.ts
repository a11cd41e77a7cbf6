import { randomInt } from 'node:crypto';
import { SALT_LENGTH } from './ciphers.js';

// One 64-bit counter serves every key, so that users who share a key, or a user who is made again, cannot repeat a salt.
// Its top bit is set, and that of boots never is, so the two forms below cannot meet.
let high = 0;
let low = 0;
let issued = 0;

/** DES wants the sender's boots in the first half (RFC 3414 §8.1.1.1), which holds until the second would repeat. */
export function nextSalt(ownBoots?: number): Uint8Array {
  if (issued === 0) [high, low] = [randomInt(2 ** 31, 2 ** 32 - 2 ** 16), randomInt(2 ** 32)];
  low = (low + 1) >>> 0;
  if (low === 0) high++;
  const salt = Buffer.allocUnsafe(SALT_LENGTH);
  salt.writeUInt32BE(++issued > 2 ** 32 ? high : (ownBoots ?? high), 0);
  salt.writeUInt32BE(low, 4);
  return salt;
}
