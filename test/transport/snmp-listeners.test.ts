import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loggerFrom } from '../../src/log/logger.js';
import { formatAddress, LISTEN_DEFAULTS, parseAddress } from '../../src/transport/address.js';
import { SnmpListeners } from '../../src/transport/snmp-listeners.js';
import { STREAM_LIMITS } from '../../src/transport/stream-connections.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { runCommand, scratchFolder } from '../support/scratch.js';

const MESSAGE = Buffer.of(0x30, 1, 7);
const echo = (message, peer) => peer.reply(message);

function start(onMessage = echo, limits = {}) {
  const lines = [];
  const log = loggerFrom((_, line) => lines.push(line));
  const listeners = new SnmpListeners(onMessage, log, { ...STREAM_LIMITS, ...limits });
  onTestFinished(() => listeners.close());
  const apply = (...texts) => listeners.apply(texts.map((text) => parseAddress(text, LISTEN_DEFAULTS)));
  return { apply, lines, addresses: () => listeners.status().map(({ address }) => formatAddress(address)) };
}

async function startUnix(onMessage = echo, limits = {}) {
  const path = join(scratchFolder(), 's');
  const server = start(onMessage, limits);
  await server.apply(path);
  const open = async () => {
    const socket = connect(path).on('error', () => {});
    const closed = new Promise((resolve) => socket.on('close', resolve));
    await once(socket, 'connect');
    return Object.assign(socket, { whenClosed: closed });
  };
  return { ...server, path, open };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as any;
  await once(server.close(), 'close');
  return port;
}

async function askUdp(port) {
  const socket = createSocket('udp4');
  socket.send(MESSAGE, port, '127.0.0.1');
  const [reply] = await once(socket, 'message');
  socket.close();
  return reply;
}

async function ask(socket) {
  socket.write(MESSAGE);
  return (await once(socket, 'data'))[0];
}

describe('apply', () => {
  it('keeps what stays, connections included, and frees what goes', async () => {
    const { apply, path, open } = await startUnix();
    const socket = await open();
    const port = await freePort();
    await apply(path, `localhost:${port}`, `127.0.0.1:${port}`);
    expect([await ask(socket), await askUdp(port)]).toEqual([MESSAGE, MESSAGE]);
    await apply();
    await socket.whenClosed;
    await start().apply(path, `127.0.0.1:${port}`);
  });

  it('changes nothing when one address fails', async () => {
    const { path: taken } = await startUnix();
    const { apply, addresses } = start();
    const port = await freePort();
    await apply(`127.0.0.1:${port}`);
    await expect(apply(`tcp:127.0.0.1:${port}`, taken)).rejects.toThrow(
      `cannot listen on unix:${taken}: it is already in use`,
    );
    expect(addresses()).toEqual([`udp:127.0.0.1:${port}`]);
    expect(await askUdp(port)).toEqual(MESSAGE);
    await start().apply(`tcp:127.0.0.1:${port}`);
  });
});

describe('streams', () => {
  it('finds the messages however they are cut, and answers a manager that has finished sending', async () => {
    const { open } = await startUnix((message, peer) =>
      setImmediate(() => peer.reply(Buffer.of(message.length % 251))),
    );
    const frame = ({ length }) =>
      Buffer.concat([
        Buffer.from(length < 128 ? [0x30, length] : [0x30, 0x83, 0, length >> 8, length & 255]),
        Buffer.alloc(length),
      ]);
    const frames = fc.array(fc.record({ length: fc.nat(300) }).map(frame), { maxLength: 100, size: 'max' });
    await fc.assert(
      fc.asyncProperty(frames, fc.integer({ min: 50, max: 20_000 }), async (messages, step) => {
        const socket = await open();
        const bytes = Buffer.concat(messages);
        for (let at = 0; at < bytes.length; at += step) {
          socket.write(bytes.subarray(at, at + step));
          await new Promise(setImmediate);
        }
        expect(Buffer.concat(await socket.end().toArray())).toEqual(
          Buffer.from(messages.map(({ length }) => length % 251)),
        );
      }),
      { numRuns: 30 },
    );
  });

  it.each([
    ['is not SNMP', Buffer.from('GET / HTTP/1.0')],
    ['is not SNMP', Buffer.of(0x30, 0x80)],
    ['over 131072 bytes', Buffer.of(0x30, 0x84, 255, 255, 255, 255)],
  ])('closes when what comes %s', async (reason, bytes) => {
    const { open, lines } = await startUnix(() => {});
    const socket = await open();
    socket.write(bytes);
    await socket.whenClosed;
    expect(lines).toEqual([expect.stringContaining(reason)]);
  });

  it('closes an idle connection', async () => {
    const socket = await (await startUnix(echo, { idleMs: 20 })).open();
    expect(await socket.whenClosed).toBe(false);
  });

  it('at the limit, drops strangers first and then refuses', async () => {
    const { open } = await startUnix(echo, { connections: 2 });
    const manager = await open();
    await ask(manager);
    const stranger = await open();
    await ask(await open());
    await stranger.whenClosed;
    await (
      await open()
    ).whenClosed;
    expect(await ask(manager)).toEqual(MESSAGE);
  });

  it('slows down for a slow reader, and loses nothing', async () => {
    const { open } = await startUnix((_, peer) => peer.reply(Buffer.alloc(100_000)), { unsentBytes: 200_000 });
    const socket = (await open()).end(Buffer.concat(Array(100).fill(MESSAGE)));
    expect(Buffer.concat(await socket.toArray()).length).toBe(10_000_000);
  });

  it('closes when late replies pile up unread', async () => {
    const { open, lines } = await startUnix((_, peer) => setImmediate(() => peer.reply(Buffer.alloc(100_000))), {
      unsentBytes: 200_000,
    });
    (await open()).write(Buffer.concat(Array(30).fill(MESSAGE)));
    await expect.poll(() => lines).toEqual([expect.stringContaining('does not read')]);
  });
});

describe.skipIf(lacksSnmpTools())("Net-SNMP's snmpget", () => {
  it.each(['udp', 'tcp', 'unix'])('is answered over %s', async (transport) => {
    const folder = scratchFolder();
    const address = transport === 'unix' ? `unix:${folder}/s` : `${transport}:127.0.0.1:${await freePort()}`;
    const peers = [];
    await start((message, peer) => {
      peers.push(peer);
      const response = Buffer.from(message);
      response[response.indexOf('public') + 6] = 0xa2;
      peer.reply(response);
    }).apply(address);
    const env = { ...process.env, MIBS: '', SNMP_PERSISTENT_DIR: folder };
    const { stdout } = await runCommand(['snmpget', '-v2c', '-cpublic', '-On', address, '.1.3.6.1'], { env });
    expect(stdout).toBe('.1.3.6.1 = NULL\n');
    expect(peers[0]).toMatchObject({ transport, address: transport === 'unix' ? `${folder}/s` : '127.0.0.1' });
  });
});
