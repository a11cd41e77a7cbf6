/** Net-SNMP's spellings of USM settings. Each parser throws a RangeError that never quotes what might be a secret. */

import type { Credentials, Secret } from './keys.js';
import { AUTH_PROTOCOLS, type AuthProtocol, PRIV_PROTOCOLS, type PrivProtocol } from './protocols.js';

/** RFC 3414 §11.2 */
const MIN_PASSPHRASE_OCTETS = 8;
export const MAX_USER_NAME_OCTETS = 32;

const ALIASES: Readonly<Record<string, string>> = { SHA1: 'SHA', AES128: 'AES', DES3: '3DES', '3DESEDE': '3DES' };

function findProtocol<P extends { readonly name: string }>(kind: string, protocols: readonly P[], text: string): P {
  const typed = text.toUpperCase().replaceAll('-', '');
  const found = protocols.find(({ name }) => name.replaceAll('-', '') === (ALIASES[typed] ?? typed));
  if (found) return found;
  throw new RangeError(`unknown ${kind} protocol; use one of ${protocols.map(({ name }) => name).join(', ')}`);
}

export function parseAuthProtocol(text: string): AuthProtocol {
  return findProtocol('authentication', AUTH_PROTOCOLS, text);
}

export function parsePrivProtocol(text: string): PrivProtocol {
  return findProtocol('privacy', PRIV_PROTOCOLS, text);
}

/** A passphrase is text; a key is hexadecimal, with or without 0x. */
export interface SecretText {
  readonly form: Secret['form'];
  readonly text: string;
}

export interface CredentialsText {
  readonly auth?: { readonly protocol: string; readonly secret: SecretText };
  /** Without a secret of its own, privacy uses the one for authentication. */
  readonly priv?: { readonly protocol: string; readonly secret?: SecretText };
}

export function parseCredentials({ auth, priv }: CredentialsText): Credentials {
  if (!auth) {
    if (priv) throw new RangeError('privacy needs authentication; give an authentication protocol and its passphrase');
    return {};
  }
  const authProtocol = parseAuthProtocol(auth.protocol);
  const { keyLength } = authProtocol;
  const parsed = { protocol: authProtocol, secret: parseSecret('authentication', auth.secret, [keyLength]) };
  if (!priv) return { auth: parsed };
  const protocol = parsePrivProtocol(priv.protocol);
  const secret = priv.secret ?? auth.secret;
  // A localized key may be given as the cipher takes it, or as the hash made it.
  const lengths = secret.form === 'localized' ? [protocol.keyLength, keyLength] : [keyLength];
  return { auth: parsed, priv: { protocol, secret: parseSecret('privacy', secret, lengths) } };
}

function parseSecret(purpose: string, { form, text }: SecretText, keyLengths: readonly number[]): Secret {
  if (form === 'passphrase') {
    const bytes = Buffer.from(text);
    if (bytes.length >= MIN_PASSPHRASE_OCTETS) return { form, bytes };
    throw new RangeError(`the ${purpose} passphrase is too short; use at least ${MIN_PASSPHRASE_OCTETS} characters`);
  }
  const bytes = parseHex(text);
  if (bytes && keyLengths.includes(bytes.length)) return { form, bytes };
  const digits = [...new Set(keyLengths)].map((length) => 2 * length).join(' or ');
  throw new RangeError(`the ${form} ${purpose} key must be 0x and ${digits} hexadecimal digits`);
}

export function parseHex(text: string): Uint8Array | undefined {
  const digits = /^(?:0x)?((?:[0-9a-f]{2})+)$/i.exec(text)?.[1];
  return digits === undefined ? undefined : Buffer.from(digits, 'hex');
}

/** RFC 3411 §5, SnmpEngineID */
export function isEngineId(id: Uint8Array): boolean {
  return id.length >= 5 && id.length <= 32 && id.some((octet) => octet !== 0) && id.some((octet) => octet !== 0xff);
}

export function parseEngineId(text: string): Uint8Array {
  const id = parseHex(text);
  if (id && isEngineId(id)) return id;
  throw new RangeError('an engine ID is 5 to 32 octets in hexadecimal, not all 00 or ff, such as 0x8000000001020304');
}

export function parseUserName(text: string): Uint8Array {
  const name = Buffer.from(text);
  if (name.length > 0 && name.length <= MAX_USER_NAME_OCTETS) return name;
  throw new RangeError(`a user name has 1 to ${MAX_USER_NAME_OCTETS} octets, not ${name.length}`);
}
