import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { type Piece, SharedSockets } from '../../src/daemon/tls/shared-sockets.js';
import { loggerFrom } from '../../src/log/logger.js';
import { RepeatFilter } from '../../src/log/repeat-filter.js';
import type { StreamSocket } from '../../src/transport/peer.js';
import { SnmpListeners } from '../../src/transport/snmp-listeners.js';
import { listenStream } from '../../src/transport/stream-server.js';
import { TlsAcceptor } from '../../src/transport/tls/acceptor.js';
import { Policy } from '../../src/transport/tls/policy.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { freePort } from '../support/ports.js';
import { built } from '../support/scratch.js';

const EMPTY_MESSAGE = Buffer.of(0x30, 0);
const closing = (socket: Socket) => new Promise((done) => socket.on('error', () => {}).on('close', done));

describe('a socket that is lent', () => {
  function echoing() {
    const owner: SharedSockets = new SharedSockets((piece: Piece) => queueMicrotask(() => user.receive(piece)));
    const user = new SharedSockets((piece) => queueMicrotask(() => owner.receive(piece)));
    const socket = new PassThrough({ objectMode: true, highWaterMark: 1 });
    owner.lend(1, socket);
    return { socket, remote: user.borrow(1) };
  }

  test('stops reading, and then stops taking bytes, while its user does not read', async () => {
    const { socket, remote } = echoing();
    const pieces = Array.from({ length: 16 }, (_, at) => Buffer.alloc(16 * 1024, at));
    const received: Buffer[] = [];
    remote.on('data', (chunk) => received.push(chunk)).pause();
    for (const piece of pieces) remote.write(piece);
    await nextTurn();
    expect([socket.isPaused(), remote.writableLength, remote.writableNeedDrain]).toEqual([true, 12 * 16 * 1024, true]);
    remote.resume();
    await once(remote, 'drain');
    await expect.poll(() => received.length).toBe(16);
    expect(Buffer.concat(received).equals(Buffer.concat(pieces))).toBe(true);
  });

  test('gives few small pieces in one turn', async () => {
    const { socket, remote } = echoing();
    let count = 0;
    remote.on('data', () => count++);
    const turn = nextTurn();
    for (let at = 0; at < 100; at++) socket.write(EMPTY_MESSAGE);
    await turn;
    expect(count).toBe(32);
    await expect.poll(() => count).toBe(100);
  });
});

describe.skipIf(lacksOpenssl())('the thread for TLS', () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    for (const name of ['one', 'two']) pki.make(name);
  });
  afterAll(() => pki.dispose());

  async function setUp() {
    // Its entry exists only in the build.
    const { TlsThread } = await import(JSON.parse(built('src/daemon/tls/thread.js')));
    const log: string[] = [];
    const logger = loggerFrom((_, line) => log.push(line));
    const thread = new TlsThread(logger);
    const acceptor = new TlsAcceptor(new RepeatFilter(logger), () => {}, { pending: 256, timeoutMs: 600_000 });
    const names = ['one', 'two'].map((name) => ({ fingerprint: pki.fingerprint(name), name }));
    acceptor.prepare(new Policy({ ...pki.credentials('one'), names }))();
    onTestFinished(() => (acceptor.close(), thread.release()));
    const target = { host: '127.0.0.1', port: await freePort() };
    const address = { ...target, transport: 'tcp', family: 4, tls: true } as const;
    const open = async (name: string, options = {}) => {
      const socket = connectTls({ ...target, ...pki.credentials(name), rejectUnauthorized: false, ...options });
      socket.write(EMPTY_MESSAGE);
      return { socket, closed: closing(socket), name: String(await once(socket, 'data')) };
    };
    return { thread, acceptor, target, address, log, logger, open };
  }

  describe.each(['its own', "the master's"])('on %s socket', (whose) => {
    /** It answers the first message with the peer's name, and then echoes. */
    async function listener(beforeAccepting: (socket: StreamSocket) => Promise<void> = async () => {}) {
      const all = await setUp();
      const { thread, acceptor, address } = all;
      const echo = (plain: StreamSocket, { securityName }: { securityName: string }) => {
        let name: Buffer | undefined = Buffer.from(securityName);
        plain.on('end', () => plain.end());
        plain.on('data', (chunk) => {
          plain.write(name ?? chunk);
          name = undefined;
        });
      };
      const accept = (socket: StreamSocket) =>
        void beforeAccepting(socket).then(() => acceptor.accept(socket, echo, thread));
      const server = await (whose === 'its own'
        ? thread.listen(address, { accept, lost() {} })
        : listenStream(address, {}, accept));
      onTestFinished(() => server.close());
      return all;
    }

    test('peers that come together get their own names', async () => {
      const { open } = await listener();
      const names = Array.from({ length: 20 }, (_, at) => (at % 2 ? 'one' : 'two'));
      expect((await Promise.all(names.map((name) => open(name)))).map(({ name }) => name)).toEqual(names);
    });

    test('a peer that has spoken before the master is ready is served', async () => {
      const { open } = await listener((socket) => new Promise<void>((done) => socket.once('readable', done)));
      expect((await open('one')).name).toBe('one');
    });

    test.each(['TLSv1.2', 'TLSv1.3'])('more than the buffers hold passes whole over %s', async (maxVersion) => {
      const { open, acceptor } = await listener();
      const { socket } = await open('one', { maxVersion });
      const sent = Buffer.alloc(8 << 20, 'abcdefg');
      expect(Buffer.concat(await socket.end(sent).toArray()).equals(sent)).toBe(true);
      await expect.poll(() => acceptor.sessions.size).toBe(0);
    });

    test('a handshake that is broken off or fails is closed at once, and the peer is told why', async () => {
      const { target, open, log, thread } = await listener();
      for (const bytes of [[], [22, 3, 1]]) await closing(connect(target).end(Buffer.from(bytes)).resume());
      expect(log).toEqual([]);
      const garbled = connect(target).resume();
      garbled.write('GET / HTTP/1.0\r\n\r\n');
      await closing(garbled);
      await expect.poll(() => log).toEqual([expect.stringMatching(/from 127.0.0.1: the handshake failed/)]);
      const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' };
      await expect(open('one', old)).rejects.toThrow(/alert protocol version/);
      await expect.poll(() => thread.connections.size + thread.sockets.receivers.size).toBe(0);
    });

    if (whose === 'its own') return;
    test('it starts with the first connection, and again after it has died', async () => {
      const { thread, open, acceptor } = await listener();
      expect(thread.worker).toBeUndefined();
      const first = await open('one');
      await thread.worker.terminate();
      await first.closed;
      expect((await open('two')).name).toBe('two');
      expect(Array.from(acceptor.sessions, ({ securityName }) => securityName)).toEqual(['two']);
    });
  });

  test('after it has died it listens again, as soon as the port is free, and it ends with its last address', async () => {
    const { thread, acceptor, target, address, log, logger, open } = await setUp();
    const listeners = new SnmpListeners((_, peer) => peer.reply(Buffer.from(peer.secure!.securityName)), logger);
    onTestFinished(() => listeners.close());
    listeners.terminator = thread;
    listeners.handshake = (socket, onSecured) => acceptor.accept(socket, onSecured, thread);
    await listeners.apply([address]);
    const first = await open('one');

    await thread.worker.terminate();
    const rival = createServer().listen(target);
    onTestFinished(() => void rival.close());
    await first.closed;
    await expect.poll(() => log).toEqual([expect.stringMatching(/^cannot listen on tlstcp:.*already in use/)]);
    expect(listeners.status()).toEqual([{ address, state: 'waiting' }]);

    rival.close();
    await expect.poll(() => log.at(-1)).toMatch(/^now listening on tlstcp:/);
    expect((await open('two')).name).toBe('two');
    expect(Array.from(acceptor.sessions, ({ securityName }) => securityName)).toEqual(['two']);
    await listeners.apply([]);
    expect(thread.worker).toBeUndefined();
  });
});
