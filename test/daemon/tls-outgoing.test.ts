import { once } from 'node:events';
import { createServer as createPlainServer, type Server } from 'node:net';
import { createServer, type TLSSocket } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { freePort } from '../support/ports.js';
import { built } from '../support/scratch.js';

const message = (content: number) => Buffer.of(0x30, 1, content);
const PATIENCE = { timeout: 20_000 };

describe.skipIf(lacksOpenssl())('the thread for outgoing TLS', () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    pki.make('ca', { isAuthority: true });
    pki.make('manager', { issuer: 'ca' });
    pki.make('peer', { issuer: 'ca', extensions: ['subjectAltName=DNS:localhost'] });
  });
  afterAll(() => pki.dispose());

  const peer = (serve: (socket: TLSSocket) => unknown) =>
    createServer(pki.credentials('peer'), (socket) => {
      onTestFinished(() => void socket.destroy());
      serve(socket.on('error', () => {}));
    });
  const echo = () => peer((socket) => socket.pipe(socket));

  async function towards(server?: Server) {
    // Its entry exists only in the build.
    const { OutgoingTls } = await import(JSON.parse(built('src/daemon/tls/outgoing.js')));
    const thread = new OutgoingTls();
    const port = await freePort();
    if (server) await once(server.listen(port, '127.0.0.1'), 'listening');
    onTestFinished(() => (server?.close(), thread.worker?.terminate()));
    const heard = { messages: [] as Buffer[], losses: [] as string[], counts: [] as string[] };
    const listener = {
      received: (bytes) => heard.messages.push(bytes),
      lost: (cause) => heard.losses.push(cause.message),
      countTls: (counter) => heard.counts.push(counter.replace('snmpTlstmSession', '')),
    };
    const tls = { ...pki.credentials('manager'), ca: pki.pem('ca') };
    const open = (host = 'localhost', signal?: AbortSignal) =>
      thread.open({ address: { transport: 'tcp', family: 4, tls: true, host, port }, tls }, listener, signal);
    return { thread, open, ...heard };
  }
  const send = (channel, bytes: Buffer) => new Promise((done) => channel.send(bytes, done));

  test('keeps messages in order, and says farewell', async () => {
    const { open, messages, counts, losses } = await towards(echo());
    const channel = await open();
    const sent = Array.from({ length: 200 }, (_, at) => message(at));
    expect(new Set(await Promise.all(sent.map((each) => send(channel, each))))).toEqual(new Set([undefined]));
    await expect.poll(() => messages, PATIENCE).toEqual(sent);
    channel.close();
    await expect.poll(() => losses, PATIENCE).toEqual(['the other side closed the connection']);
    expect(counts).toEqual(['Opens', 'ClientCloses']);
  });

  test('checks the certificate against the name that each connection was given', async () => {
    const { open, counts } = await towards(echo());
    await open('localhost');
    await expect(open('127.0.0.1')).rejects.toThrow('it is not for 127.0.0.1');
    expect(counts).toEqual(['Opens', 'Opens', 'InvalidServerCertificates', 'OpenErrors']);
  });

  test('tells why there is no connection, and ends after a minute without any', async () => {
    const { open, thread, losses } = await towards();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    await expect(open('127.0.0.1')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    const { worker } = thread;
    vi.advanceTimersByTime(59_000);
    await expect(open('127.0.0.1')).rejects.toThrow();
    vi.advanceTimersByTime(59_000);
    expect([thread.worker === worker, losses]).toEqual([true, []]);
    vi.advanceTimersByTime(1000);
    await once(worker, 'exit');
  });

  test('breaks off a handshake that is no longer wanted', async () => {
    const silent = createPlainServer();
    const { open } = await towards(silent);
    const wish = new AbortController();
    const outcome = open('localhost', wish.signal).catch(String);
    const [socket] = await once(silent, 'connection');
    await once(
      socket.on('error', () => {}),
      'data',
    );
    wish.abort();
    await once(socket, 'close');
    expect(await outcome).toMatch(/ABORT_ERR/);
  });

  test('loses its connections when it dies, and starts again', async () => {
    const { open, thread, losses, messages } = await towards(echo());
    const first = await open();
    await thread.worker.terminate();
    expect(losses).toEqual(['the thread for TLS has ended']);
    expect(await send(first, message(1))).toBeInstanceOf(Error);
    await send(await open(), message(2));
    await expect.poll(() => messages, PATIENCE).toEqual([message(2)]);
  });

  test('cuts off a peer that does not read', async () => {
    const { open, losses } = await towards(peer(() => {}));
    const channel = await open();
    const outcomes = await Promise.all(Array.from({ length: 400 }, () => send(channel, Buffer.alloc(100_000))));
    expect([outcomes.at(-1), losses]).toEqual([expect.any(Error), ['the other side does not read']]);
  });

  test('cuts off a peer that sends more than the master takes', async () => {
    const { open, losses, messages } = await towards(echo());
    const channel = await open();
    // As if the master had yet to take all that it may.
    Atomics.store(channel.unread, 0, 4 << 20);
    await send(channel, message(1));
    await expect.poll(() => messages, PATIENCE).toEqual([message(1)]);
    expect([Atomics.load(channel.unread, 0), losses]).toEqual([4 << 20, []]);
    Atomics.add(channel.unread, 0, 1);
    await send(channel, message(2));
    await expect.poll(() => losses, PATIENCE).toEqual(['the other side sends more than can be read']);
    expect(messages).toHaveLength(1);
  });
});
