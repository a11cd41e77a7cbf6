import { describe, expect, it } from 'vitest';
import { createCipher } from '../../../protocol/usm/ciphers.js';
import { applyKeyChange, localizeKeys, masterKey } from '../../../protocol/usm/keys.js';
import { parseAuthProtocol, parseCredentials, parseEngineId, parsePrivProtocol } from '../../../protocol/usm/parse.js';
import { runInSlices } from '../../../src/util/slices.js';

const bytes = (text: string) => Buffer.from(text, 'hex');
const hex = (value?: Uint8Array) => value && Buffer.from(value).toString('hex');
const passphrase = { form: 'passphrase', text: 'maplesyrup' } as const;
const RFC_ENGINE = '000000000000000000000002';

async function keysOf(engineId: string, auth: string, secret: any, priv?: string) {
  const credentials = parseCredentials({
    auth: { protocol: auth, secret },
    priv: priv ? { protocol: priv } : undefined,
  });
  const keys = await runInSlices(localizeKeys(credentials, bytes(engineId)));
  return { auth: hex(keys.auth?.key), priv: hex(keys.priv?.key) };
}

describe('key derivation', () => {
  it.each([
    ['MD5', '9faf3283884e92834ebc9847d8edd963', '526f5eed9fcce26f8964c2930787d82b'],
    ['SHA', '9fb5cc0381497b3793528939ff788d5d79145211', '6695febc9288e36282235fc7151f128497b38f3f'],
  ])('matches RFC 3414 §A.3 for %s, from each form of the secret', async (name, master, localized) => {
    expect(hex(await runInSlices(masterKey(parseAuthProtocol(name), Buffer.from('maplesyrup'))))).toBe(master);
    for (const secret of [
      passphrase,
      { form: 'master', text: `0x${master}` },
      { form: 'localized', text: localized },
    ]) {
      expect(await keysOf(RFC_ENGINE, name, secret, 'DES')).toEqual({ auth: localized, priv: localized.slice(0, 32) });
    }
  });

  it.each([
    ['SHA', 'AES-256', '2bfb6ce00bc6f7fa770410ae2626f7ab49ce6f15e8e8759e73b0d5e27e34931a'],
    ['MD5', 'AES-256-C', '9436f14653ee39074cf6d42e0e695cb99d40aa226fecb809d5bc3f3591b24926'],
    ['SHA-256', 'AES', 'f8cad62a2b4041fb9346237b8ef0d9fc'],
  ])('gives the privacy key that snmpd stores for %s and %s', async (auth, priv, key) => {
    expect((await keysOf('80001f888016f1bd52c26a276b00000000', auth, passphrase, priv)).priv).toBe(key);
  });
});

describe('3DES, which Net-SNMP lacks', () => {
  it('gives the key and ciphertext that pysnmp 4.4.12 gives', async () => {
    const { priv } = await keysOf(RFC_ENGINE, 'MD5', passphrase, '3DES');
    expect(priv).toBe('526f5eed9fcce26f8964c2930787d82b79eff44a90650ee0a3a40abfac5acc12');
    const cipher = createCipher(parsePrivProtocol('3DES'), bytes(priv!));
    const nonce = { boots: 1, time: 0, salt: bytes('000000011b602554') };
    expect(hex(cipher.encrypt(Buffer.from('sixteen  octets.'), nonce))).toBe('290a111630aecc0289634fadb48efabd');
    expect(cipher.decrypt(Buffer.alloc(15), nonce)).toBeUndefined();
  });
});

describe('KeyChange', () => {
  it.each([
    ['MD5', '526f5eed9fcce26f8964c2930787d82b', '8805615141676cc9196174e742a32551', '87021d7bd9d101ba05ea6e3bf9d9bd4a'],
    [
      'SHA',
      '6695febc9288e36282235fc7151f128497b38f3f',
      '9c1017f4fd483d2de8d5fadbf84392cb06457051',
      '78e2dcce79d59403b58c1bbaa5bff46391f1cd25',
    ],
    ['SHA', '6695febc9288e36282235fc7151f1284', '7ef8d8a4c9cdb26b47591cd852ff88b5', '78e2dcce79d59403b58c1bbaa5bff463'],
  ])('matches RFC 3414 §A.5 for %s', (name, old, delta, changed) => {
    const change = bytes('0'.repeat(old.length) + delta);
    expect(hex(applyKeyChange(parseAuthProtocol(name), bytes(old), change))).toBe(changed);
    expect(applyKeyChange(parseAuthProtocol(name), bytes(old), change.subarray(1))).toBeUndefined();
  });
});

describe("Net-SNMP's spellings", () => {
  it('takes protocol names in any case, with or without hyphens', () => {
    const auth = ['md5', 'SHA1', 'sha-1', 'Sha256'].map((name) => parseAuthProtocol(name).name);
    expect(auth).toEqual(['MD5', 'SHA', 'SHA', 'SHA-256']);
    const priv = ['aes128', 'AES-128', 'AES192C', 'aes-256', '3des'].map((name) => parsePrivProtocol(name).name);
    expect(priv).toEqual(['AES', 'AES', 'AES-192-C', 'AES-256', '3DES']);
  });

  it.each([
    [{ auth: { protocol: 's3cret', secret: passphrase } }, /^unknown authentication protocol; use one of MD5, SHA,/],
    [{ auth: { protocol: 'SHA', secret: { form: 'passphrase', text: 's3cret' } } }, /at least 8 characters/],
    [{ auth: { protocol: 'SHA', secret: { form: 'master', text: '0x0102' } } }, /0x and 40 hexadecimal digits/],
    [{ auth: { protocol: 'MD5', secret: { form: 'localized', text: 's3cret' } } }, /0x and 32 hexadecimal digits/],
    [{ priv: { protocol: 'AES', secret: passphrase } }, /privacy needs authentication/],
  ] as const)('refuses %j without quoting it', (text, message) => {
    expect(() => parseCredentials(text)).toThrow(message);
    expect(() => parseCredentials(text)).not.toThrow(/s3cret/);
  });

  it.each(['0x01020304', '0x0000000000', 'ffffffffff', '0x80000000010', `0x${'01'.repeat(33)}`, 'engine'])(
    'refuses the engine ID %s',
    (text) => expect(() => parseEngineId(text)).toThrow(RangeError),
  );
});
