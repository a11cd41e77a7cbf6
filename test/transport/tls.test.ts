import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { connect as connectTls } from 'node:tls';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { DecodeError } from '../../protocol/decode-error.js';
import { readCertificateFields, readRevocationFields } from '../../protocol/x509/fields.js';
import { loggerFrom } from '../../src/log/logger.js';
import { RepeatFilter } from '../../src/log/repeat-filter.js';
import { TlsAcceptor } from '../../src/transport/tls/acceptor.js';
import { readCertificates, readKey, readRevocationLists } from '../../src/transport/tls/certificate.js';
import type { HandshakeLimits } from '../../src/transport/tls/handshakes.js';
import type { CertificateName, TlsServerOptions } from '../../src/transport/tls/options.js';
import { Policy } from '../../src/transport/tls/policy.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { startProcess } from '../support/process.js';
import { built, nodeScript } from '../support/scratch.js';

describe.skipIf(lacksOpenssl())('TLS', () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    pki.make('root', { isAuthority: true });
    pki.make('other', { isAuthority: true });
    pki.make('branch', {
      isAuthority: true,
      issuer: 'root',
      extensions: ['nameConstraints=permitted;DNS:example.com'],
    });
    const names = 'subjectAltName=URI:x:y,email:Ann@Example.COM,DNS:NMS.Example.com,DNS:b.example.com,IP:192.0.2.1';
    pki.make('full', { issuer: 'branch', subject: 'Zoë', extensions: [names] });
    pki.make('outside', { issuer: 'branch', extensions: ['subjectAltName=DNS:example.org'] });
    pki.make('six', { issuer: 'root', subject: 'a/CN=b', extensions: ['subjectAltName=IP:2001:DB8::1'] });
    pki.make('leaf', { issuer: 'root' });
    pki.make('child', { issuer: 'leaf' });
    pki.make('twin', { isAuthority: true, subject: 'branch' });
    pki.make('impostor', { issuer: 'twin', extensions: ['authorityKeyIdentifier=none'] });
    pki.make('foreign', { issuer: 'other' });
    pki.make('server-only', { issuer: 'root', extensions: ['extendedKeyUsage=serverAuth'] });
    pki.make('early', { issuer: 'root', validity: [1, 2] });
  });
  afterAll(() => pki.dispose());

  const rule = (certificate: string, gives: object = { from: 'cn' }) =>
    ({ fingerprint: pki.fingerprint(certificate), ...gives }) as CertificateName;

  async function listener(options: Partial<TlsServerOptions>, limits?: HandshakeLimits) {
    const log: string[] = [];
    const acceptor = new TlsAcceptor(new RepeatFilter(loggerFrom((_, line) => log.push(line))), () => {}, limits);
    const usual = { ...pki.credentials('leaf'), ca: pki.pem('root'), names: [rule('root')] };
    acceptor.prepare(new Policy({ ...usual, ...options }))();
    const server = createServer((socket) =>
      acceptor.accept(socket, (secured, { securityName }) => secured.resume().write(securityName)),
    ).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void (acceptor.close(), server.close()));
    const target = { host: '127.0.0.1', port: (server.address() as AddressInfo).port };
    const open = (name: string, ...chain: string[]) =>
      connectTls({ ...target, ...pki.credentials(name, ...chain), rejectUnauthorized: false }).on('error', () => {});
    /** The name that the peer is given, or else the log. */
    const nameOf = (name: string, ...chain: string[]) =>
      new Promise<string>((resolve) =>
        open(name, ...chain)
          .on('data', (data) => resolve(String(data)))
          .on('close', () => resolve(log.at(-1)!)),
      );
    return { log, target, open, nameOf };
  }

  test.each([
    ['full', 'cn', 'Zoë'],
    ['full', 'rfc822', 'Ann@example.com'],
    ['full', 'dns', 'nms.example.com'],
    ['full', 'ip', '192.0.2.1'],
    ['full', 'any', 'Ann@example.com'],
    ['six', 'ip', '20010db8000000000000000000000001'],
    ['six', 'dns', 'fallback'],
    ['six', 'cn', 'fallback'],
    ['leaf', 'any', 'fallback'],
  ])('%s by %s is %s', async (name, from, expected) => {
    const { nameOf } = await listener({ names: [rule('root', { from }), rule('root', { name: 'fallback' })] });
    expect(await nameOf(name, 'branch')).toBe(expected);
  });

  test('a rule holds only for a chain that is valid and passes through its authority', async () => {
    const names = [
      rule('branch', { name: 'branch' }),
      rule('root', { name: 'root' }),
      rule('other', { name: 'other' }),
    ];
    const { nameOf } = await listener({ ca: pki.pem('root', 'other'), names });
    expect(await nameOf('full', 'branch')).toBe('branch');
    expect(await nameOf('leaf', 'branch', 'root')).toBe('root');
    expect(await nameOf('foreign', 'branch', 'root')).toBe('other');
    expect(await nameOf('full')).toMatch(/no trusted authority/);
    expect(await nameOf('impostor', 'branch')).toMatch(/no trusted authority/);
    expect(await nameOf('child', 'leaf')).toMatch(/no trusted authority/);
    expect(await nameOf('outside', 'branch')).toMatch(/its chain is not valid/);
    expect(await nameOf('server-only')).toMatch(/INVALID_PURPOSE/);
    expect(await nameOf('early')).toMatch(/not valid before/);
  });

  test('a name with a NUL or over 32 bytes is none, and a known certificate vouches for no other', async () => {
    pki.make('nul', { issuer: 'root', extensions: ['subjectAltName=DER:30:06:82:04:61:00:2e:62'] });
    pki.make('long', { issuer: 'root', extensions: [`subjectAltName=DNS:${'a'.repeat(33)}`] });
    const names = [rule('root', { from: 'dns' }), rule('other', { name: 'known' })];
    const nameOf = async (name: string, ...chain: string[]) => (await listener({ names })).nameOf(name, ...chain);
    expect(await nameOf('nul')).toMatch(/"nul".*lacks the field/);
    expect(await nameOf('long')).toMatch(/"long".*lacks the field/);
    expect(await nameOf('other')).toBe('known');
    expect(await nameOf('foreign', 'other')).toMatch(/no trusted authority/);
  });

  test.each(['TLSv1.2', 'TLSv1.3'] as const)('a session of %s is not resumed', async (maxVersion) => {
    const { open, target } = await listener({ maxVersion });
    const first = open('leaf');
    await once(first, 'data');
    const session = first.getSession();
    const second = connectTls({ ...target, ...pki.credentials('leaf'), session, rejectUnauthorized: false });
    await once(
      second.on('error', () => {}),
      'data',
    );
    expect([session !== undefined, second.isSessionReused()]).toEqual([true, false]);
  });

  test('an intermediate authority can be trusted alone, and an untrusted one maps nobody', async () => {
    const { nameOf } = await listener({
      ca: pki.pem('branch'),
      names: [rule('root', { name: 'root' }), rule('branch')],
    });
    expect(await nameOf('full', 'branch', 'root')).toBe('Zoë');
    expect(await nameOf('leaf', 'root')).toMatch(/no trusted authority/);
  });

  test('with revocation lists, each authority needs a current one, and can itself be revoked', async () => {
    const outcome = async (...crl: string[]) => (await listener({ crl: crl.join('') })).nameOf('full', 'branch');
    const [root, branch] = [pki.revocationList('root'), pki.revocationList('branch')];
    expect(await outcome(root, branch)).toBe('Zoë');
    expect(await outcome(root)).toMatch(/no revocation list of its authority "branch"/);
    expect(await outcome(root, pki.revocationList('branch', [], -1))).toMatch(/ran out/);
    expect(await outcome(pki.revocationList('root', ['branch']), branch)).toMatch(
      /authority "branch" has been revoked/,
    );
  });

  test('a session ends when its revocation list runs out', async () => {
    const { open, log } = await listener({ crl: pki.revocationList('root', [], 2) });
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const socket = open('leaf');
    await once(socket, 'data');
    vi.advanceTimersByTime(3 * 86_400_000);
    await new Promise((resolve) => socket.on('close', resolve));
    expect(log[0]).toMatch(/^ended the TLS session .* ran out/);
  });

  test('a host that opens many handshakes loses its own, and they time out', async () => {
    const { target, nameOf, log } = await listener({}, { pending: 3, timeoutMs: 60_000 });
    const idle = async (localAddress: string, to = target) => {
      const socket = connect({ ...to, localAddress }).on('error', () => {});
      await once(socket, 'connect');
      return socket;
    };
    const [bystander, first] = [await idle('127.0.0.2'), await idle('127.0.0.3'), await idle('127.0.0.3')];
    const closed = once(first, 'close');
    expect(await nameOf('leaf')).toBe('leaf');
    await closed;
    expect(bystander.destroyed).toBe(false);
    expect(log).toEqual([expect.stringMatching(/from 127.0.0.3: 3 handshakes are under way/)]);

    const hasty = await listener({}, { pending: 3, timeoutMs: 50 });
    const slow = connect(hasty.target).on('error', () => {});
    slow.write(Buffer.of(22, 3, 1));
    await new Promise((resolve) => slow.on('close', resolve));
    expect(hasty.log).toEqual([expect.stringMatching(/did not finish its handshake/)]);
  });

  test("a socket from systemd has TLS if its port's address has, and then never serves plain text", async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    const plain = { transport: 'tcp', family: 4, host: '127.0.0.1', port } as const;
    const script = `const { SnmpListeners } = await import(${built('src/transport/snmp-listeners.js')});
      const listeners = new SnmpListeners((_, peer) => peer.reply(Buffer.from('plain')), console);
      listeners.handshake = (socket) => socket.resume().end('handshake');
      const configured = [{ ...${JSON.stringify(plain)}, tls: true }];
      await listeners.adopt([{ fd: 3, name: 'snmp', address: ${JSON.stringify(plain)} }], configured);
      await listeners.apply(configured);
      console.log(JSON.stringify(listeners.status()));`;
    const [node, ...words] = nodeScript(script);
    const child = startProcess(node, words, { stdio: ['ignore', 'pipe', 'pipe', (server as any)._handle.fd] });
    onTestFinished(async () => void (await child.stop()));
    server.close();
    expect(JSON.parse((await child.waitForLog(/^.*\n/))[0])).toEqual([
      { address: { ...plain, tls: true }, state: 'inherited' },
    ]);
    const socket = connect(plain).end(Buffer.of(0x30, 0));
    expect(String(await once(socket, 'data'))).toBe('handshake');
    socket.destroy();
  });

  test('no list of ciphers turns off encryption', async () => {
    const ciphers = 'ALL:eNULL:@SECLEVEL=0';
    const { target, log } = await listener({ ciphers });
    const options = { ...pki.credentials('leaf'), maxVersion: 'TLSv1.2', rejectUnauthorized: false } as const;
    await once(connectTls({ ...target, ...options, ciphers: 'eNULL:@SECLEVEL=0' }), 'error');
    await expect.poll(() => log).toEqual([expect.stringMatching(/no shared cipher/)]);
  });

  test('files are read however they were saved', () => {
    const { cert, key } = pki.credentials('leaf');
    const list = pki.revocationList('root');
    const der = (pem: string) => Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64');
    for (const save of [
      der,
      (pem: string) => Buffer.from(`\uFEFF${pem.replaceAll('\n', '\r\n')}`),
      (pem: string) => Buffer.from(`\uFEFF${pem}`, 'utf16le'),
      (pem: string) => Buffer.from(`0 Bag Attributes: caf\xe9\n${pem.replace(/^/gm, '  ').trimEnd()}`, 'latin1'),
    ]) {
      expect(readCertificates(save(cert))[0].fingerprint).toBe(pki.fingerprint('leaf'));
      expect(readCertificates(cert)[0].x509.checkPrivateKey(readKey(save(key)))).toBe(true);
      expect(readRevocationLists(save(list))[0].pem).toBe(list);
    }
    expect(() => readRevocationLists(list + list.slice(0, 100))).toThrow(/its end is missing/);
    expect(() => readRevocationLists(der(cert))).toThrow(/damaged revocation list/);
    expect(() => readCertificates(key)).toThrow(/holds no certificate/);
  });

  test('damaged DER gives fields or a DecodeError', () => {
    const list = Buffer.from(pki.revocationList('root').replace(/-----.*-----/g, ''), 'base64');
    for (const [sound, read] of [
      [readCertificates(pki.pem('full'))[0].x509.raw, readCertificateFields],
      [list, readRevocationFields],
    ] as const) {
      const damage = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
      const property = fc.property(damage, (changes) => {
        const bytes = Buffer.from(sound);
        for (const [at, octet] of changes) bytes[at] = octet;
        try {
          read(bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(DecodeError);
        }
      });
      fc.assert(property, { seed: 1, numRuns: 1000 });
    }
  });
});
