import { createHash } from 'node:crypto';
import type { AuthProtocol, PrivProtocol } from './protocols.js';

/** A key at one of the three stages of RFC 3414 §2.6. */
export interface Secret {
  readonly form: 'passphrase' | 'master' | 'localized';
  readonly bytes: Uint8Array;
}

/** A user's secrets as given, before any engine is known. `priv` needs `auth`. */
export interface Credentials {
  readonly auth?: { readonly protocol: AuthProtocol; readonly secret: Secret };
  readonly priv?: { readonly protocol: PrivProtocol; readonly secret: Secret };
}

/** A user's keys for one engine, each as long as its protocol needs. `priv` needs `auth`. */
export interface UserKeys {
  readonly auth?: { readonly protocol: AuthProtocol; readonly key: Uint8Array };
  readonly priv?: { readonly protocol: PrivProtocol; readonly key: Uint8Array };
}

export function isWeak({ auth, priv }: Credentials | UserKeys): boolean {
  return Boolean(auth?.protocol.weak || priv?.protocol.weak);
}

/** Work that pauses often, so that its caller can attend to other things. `runInSlices` drives it. */
export type Steps<T> = Generator<void, T, void>;

const STRETCHED_LENGTH = 1 << 20;
const SLICE_LENGTH = 1 << 17;

export function* localizeKeys({ auth, priv }: Credentials, engineId: Uint8Array): Steps<UserKeys> {
  if (!auth) return {};
  const keys = { auth: { protocol: auth.protocol, key: yield* localize(auth.protocol, auth.secret, engineId) } };
  if (!priv) return keys;
  let key = yield* localize(auth.protocol, priv.secret, engineId);
  for (let last = key; key.length < priv.protocol.keyLength; key = Buffer.concat([key, last])) {
    last =
      priv.protocol.extension === 'reeder'
        ? yield* localize(auth.protocol, { form: 'passphrase', bytes: last }, engineId)
        : auth.protocol.hash(key);
  }
  return { ...keys, priv: { protocol: priv.protocol, key: key.subarray(0, priv.protocol.keyLength) } };
}

function* localize(protocol: AuthProtocol, { form, bytes }: Secret, engineId: Uint8Array): Steps<Uint8Array> {
  if (form === 'localized') return bytes;
  const master = form === 'master' ? bytes : yield* masterKey(protocol, bytes);
  return protocol.hash(Buffer.concat([master, engineId, master]));
}

/** RFC 3414 §A.2 */
export function* masterKey(protocol: AuthProtocol, passphrase: Uint8Array): Steps<Uint8Array> {
  const hash = createHash(protocol.nativeHash);
  const slice = Buffer.alloc(Math.ceil(SLICE_LENGTH / passphrase.length) * passphrase.length, passphrase);
  for (let left = STRETCHED_LENGTH; left > 0; left -= slice.length) {
    hash.update(slice.subarray(0, left));
    yield;
  }
  return hash.digest();
}

/** The receiver's side of a KeyChange (RFC 3414 §5). Undefined unless `change` is twice as long as the key. */
export function applyKeyChange(protocol: AuthProtocol, key: Uint8Array, change: Uint8Array): Uint8Array | undefined {
  if (change.length !== 2 * key.length) return undefined;
  const random = change.subarray(0, key.length);
  let mask = key;
  return Uint8Array.from(change.subarray(key.length), (delta, at) => {
    if (at % protocol.keyLength === 0) mask = protocol.hash(Buffer.concat([mask, random]));
    return delta ^ mask[at % protocol.keyLength]!;
  });
}
