import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { MessageChannel } from 'node:worker_threads';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { PortDuplex } from '../../../src/features/tls/port-duplex.js';
import { loggerFrom } from '../../../src/log/logger.js';
import { RepeatFilter } from '../../../src/log/repeat-filter.js';
import { TlsAcceptor } from '../../../src/transport/tls/acceptor.js';
import { Policy } from '../../../src/transport/tls/policy.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../../support/certificates.js';
import { built } from '../../support/scratch.js';

const closing = (socket: Socket) => new Promise((done) => socket.on('error', () => {}).on('close', done));

test('a stream between threads holds back what would exceed its window', async () => {
  const { port1, port2 } = new MessageChannel();
  const [writer, reader] = [new PortDuplex<string>(port1), new PortDuplex<string>(port2)];
  onTestFinished(() => void writer.destroy());
  const window = 'w'.repeat(64 * 1024);
  writer.write(window);
  writer.end('held');
  await new Promise((done) => {
    reader.onNote = done;
    writer.tell('after');
  });
  expect([writer.writableLength, reader.readableLength]).toEqual([4, window.length]);
  expect((await reader.toArray()).join('')).toBe(`${window}held`);
});

describe.skipIf(lacksOpenssl())('the thread for TLS', () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    for (const name of ['one', 'two']) pki.make(name);
  });
  afterAll(() => pki.dispose());

  /** It sends the peer's name, and then echoes. */
  async function listener() {
    // Its entry exists only in the build.
    const { TlsThread } = await import(JSON.parse(built('src/features/tls/thread.js')));
    const log: string[] = [];
    const problems = new RepeatFilter(loggerFrom((_, line) => log.push(line)));
    const thread = new TlsThread(problems);
    const acceptor = new TlsAcceptor(problems, () => {}, { pending: 256, timeoutMs: 600_000 }, thread);
    const names = ['one', 'two'].map((name) => ({ fingerprint: pki.fingerprint(name), name }));
    acceptor.prepare(new Policy({ ...pki.credentials('one'), names }))();
    const server = createServer((socket) =>
      acceptor.accept(
        socket.on('error', () => {}),
        (plain, { securityName }) => void (plain.write(securityName), plain.pipe(plain)),
      ),
    ).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void (acceptor.close(), server.close()));
    const target = { host: '127.0.0.1', port: (server.address() as AddressInfo).port };
    const open = async (name: string, options = {}) => {
      const socket = connectTls({ ...target, ...pki.credentials(name), rejectUnauthorized: false, ...options });
      return { socket, closed: closing(socket), name: String(await once(socket, 'data')) };
    };
    return { thread, acceptor, target, log, open };
  }

  test('peers that come together get their own names', async () => {
    const { open } = await listener();
    const names = Array.from({ length: 20 }, (_, at) => (at % 2 ? 'one' : 'two'));
    expect((await Promise.all(names.map((name) => open(name)))).map(({ name }) => name)).toEqual(names);
  });

  test.each(['TLSv1.2', 'TLSv1.3'])('more than the buffers hold passes whole over %s', async (maxVersion) => {
    const { open, acceptor } = await listener();
    const { socket } = await open('one', { maxVersion });
    const sent = Buffer.alloc(8 << 20, 'abcdefg');
    expect(Buffer.concat(await socket.end(sent).toArray()).equals(sent)).toBe(true);
    await expect.poll(() => acceptor.sessions.size, { timeout: 20_000 }).toBe(0);
  });

  test('a handshake that is broken off or fails is closed at once, and the peer is told why', async () => {
    const { target, open, log } = await listener();
    await closing(
      connect(target)
        .end(Buffer.of(22, 3, 1))
        .resume(),
    );
    expect(log).toEqual([]);
    const garbled = connect(target).resume();
    garbled.write('GET / HTTP/1.0\r\n\r\n');
    await closing(garbled);
    expect(log).toEqual([expect.stringMatching(/from 127.0.0.1: the handshake failed/)]);
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' };
    await expect(open('one', old)).rejects.toThrow(/alert protocol version/);
  });

  test('it starts with the first connection, and again after it has died', async () => {
    const { thread, open, acceptor } = await listener();
    expect(thread.worker).toBeUndefined();
    const first = await open('one');
    await thread.worker.terminate();
    await first.closed;
    expect((await open('two')).name).toBe('two');
    expect(Array.from(acceptor.sessions, ({ securityName }) => securityName)).toEqual(['two']);
    acceptor.prepare(undefined)();
    expect(thread.worker).toBeUndefined();
  });
});
