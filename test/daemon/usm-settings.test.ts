import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/cli/configuration.js';
import { scratchFolder } from '../support/scratch.js';

async function load(text: string) {
  const file = join(scratchFolder({ 'a.conf': text }), 'a.conf');
  const { config, problems } = await loadConfig({ files: [file], useDefaults: false, commandLine: [] });
  return { ...config.usm, problems: problems.map((it) => `${it.severity} ${it.origin.line}: ${it.message}`) };
}
const hex = (bytes?: Uint8Array) => bytes && Buffer.from(bytes).toString('hex');
const summary = (part: any) => part && `${part.protocol.name} ${part.secret.form} ${part.secret.bytes.length}`;
const key = (octets: number) => `0x${'ab'.repeat(octets)}`;
const usmUser = (name: string, rest: string) => `usmUser 1 3 0x8000000001020304 ${name} ${name} NULL ${rest} 0x`;
const NO_KEYS = '.1.3.6.1.6.3.10.1.1.1 "" .1.3.6.1.6.3.10.1.2.1 0x';

describe('users', () => {
  it.each([
    ['createUser u', undefined, undefined],
    ['createUser u sha256 "two words" # note', 'SHA-256 passphrase 9', undefined],
    ['CREATEUSER\tu\tSHA-512 12345678 aes', 'SHA-512 passphrase 8', 'AES passphrase 8'],
    [`createUser -M u SHA-224 -m ${key(28)} AES-256-C -l ${key(32)}`, 'SHA-224 master 28', 'AES-256-C localized 32'],
    [`createUser u SHA-256 -l ${key(32)} AES -l ${key(16)}`, 'SHA-256 localized 32', 'AES localized 16'],
    [
      usmUser('"u"', `.1.3.6.1.6.3.10.1.1.5 ${key(32)} .1.3.6.1.6.3.10.1.2.4 "sixteen letters "`),
      'SHA-256 localized 32',
      'AES localized 16',
    ],
  ])('reads %s', async (line, auth, priv) => {
    const { users, problems } = await load(line);
    expect(problems).toEqual([]);
    const read = users.map(({ name, credentials }) => [name, summary(credentials.auth), summary(credentials.priv)]);
    expect(read).toEqual([['u', auth, priv]]);
  });

  it("tells hexadecimal from quoted text in snmpd's records", async () => {
    const { users } = await load([usmUser('0xc3a9', NO_KEYS), usmUser('"0x41"', NO_KEYS)].join('\n'));
    expect(users.map(({ name }) => name)).toEqual(['é', '0x41']);
  });

  it.each([
    ['createUser', /name is missing/],
    ['createUser -e', /an engine ID is/],
    [`createUser ${'é'.repeat(17)}`, /1 to 32 octets, not 34/],
    ['createUser u SHA-256 #s3cret-word', /passphrase is missing/],
    ['createUser u SHA-256 s3cret', /too short/],
    ['createUser u s3cret-word SHA-256', /unknown authentication protocol/],
    ['createUser u SHA-256 long-enough s3cret-word', /unknown privacy protocol/],
    ['createUser u SHA-256 -l s3cret', /64 hexadecimal digits/],
    ['createUser u SHA-256 "s3cret-word', /never closed/],
    ['usmUser 1 3 0x8000000001020304 "u"', /incomplete/],
    [usmUser('"u"', '.1.3.6.1.6.3.10.1.1.5 "s3cret" .1.3.6.1.6.3.10.1.2.1 ""'), /keys do not fit/],
    [usmUser('"u"', '.1.3.6.1.6.3.10.1.1.99 "" .1.3.6.1.6.3.10.1.2.1 ""'), /protocol is unknown/],
    ['engineID', /1 to 27 octets/],
    [`engineID ${'x'.repeat(28)}`, /1 to 27 octets/],
    ['exactEngineID 0x0102', /5 to 32 octets/],
    ['exactEngineID 0x010203040', /pairs of hexadecimal digits/],
    ['engineIDType 4', /give 1 \(IPv4/],
    ['engineBoots -1', /give a number/],
  ])('refuses %s', async (line, message) => {
    const { users, problems } = await load(line);
    expect(users).toEqual([]);
    expect(problems).toEqual([expect.stringMatching(message)]);
    expect(problems[0]).toMatch(/^error 1: (?!.*s3cret)/);
  });

  it('warns once of weak protocols, and of each user that is replaced', async () => {
    const { users, problems } = await load(
      'createUser a\ncreateUser b MD5 12345678\ncreateUser c SHA-256 12345678 DES\ncreateUser a SHA-256 12345678',
    );
    expect(users.map(({ origin }) => origin.line)).toEqual([4, 2, 3]);
    expect(problems.sort()).toEqual([
      expect.stringMatching(/^warning 2: .*weak; move "b", "c" to/),
      expect.stringMatching(/^warning 4: .*replaces the same user at .*:1/),
    ]);
  });
});

describe('engine IDs', () => {
  it.each([
    ['engineID hello world', '80001f880468656c6c6f20776f726c64', 0],
    ['engineID "a b"', '80001f88042261206222', 0],
    ['exactEngineID 0x8000000001020304', '8000000001020304', 0],
    ['exactEngineID 80000001', '3830303030303031', 1],
  ])('reads %s as snmpd does', async (line, id, warnings) => {
    const { engineId, problems } = await load(line);
    expect(hex(engineId)).toBe(id);
    expect(problems).toHaveLength(warnings);
  });
});
