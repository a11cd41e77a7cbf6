import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseOid } from '../../protocol/oid.js';
import { encodeCommunityMessage } from '../../protocol/snmp/message.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { TSM_SEALER } from '../../protocol/snmp/v3-tsm.js';
import { NULL } from '../../protocol/value.js';
import { lacksOtherUser, NOBODY } from '../support/admin.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { type DaemonOptions, spawnDaemon, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { lacksProgram } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const host = '127.0.0.1';
const EMPTY = new Uint8Array(0);
const varbinds = [{ name: parseOid('.1.3.6.1.2.1.1.6.0'), value: NULL }];
const pdu = { type: PduType.Get, requestId: 7, errorStatus: 0, errorIndex: 0, varbinds } as const;
const BY_TSM = TSM_SEALER.seal(
  { messageId: 1, maxSize: 1400, level: 3 },
  { contextEngineId: EMPTY, contextName: EMPTY, pdu },
);
const BY_COMMUNITY = encodeCommunityMessage({ version: 1, community: Buffer.from('public'), pdu });

function manager(socket: Socket, request: Uint8Array) {
  onTestFinished(() => void socket.destroy());
  const closed = new Promise<false>((done) => socket.on('error', () => {}).on('close', () => done(false)));
  const isAnswered = () => {
    socket.write(request);
    return Promise.race([new Promise((done) => socket.once('data', (reply) => done(reply.includes('attic')))), closed]);
  };
  return { socket, closed, isAnswered };
}

async function occupy(port: number) {
  const server = createServer().listen(port, host);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return server;
}

describe.skipIf(lacksOpenssl())("the daemon's TLS listeners", () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    for (const name of ['snmpd', 'poller']) pki.make(name);
  });
  afterAll(() => pki.dispose());

  const tls = (port: number) => `agentAddress tlstcp:${host}:${port}`;
  const options = (...lines: string[]): DaemonOptions => ({
    config: ['sysLocation attic', 'certSecName 10 poller --cn', 'rouser -s tsm poller', ...lines].join('\n'),
    env: { SNMPCONFPATH: pki.folder },
  });
  const secure = (port: number) =>
    manager(connectTls({ host, port, ...pki.credentials('poller'), rejectUnauthorized: false }), BY_TSM);
  const plain = (port: number) => manager(connect(port, host), BY_COMMUNITY);

  test('come, stay and go with reloads, which take effect whole or not at all', async () => {
    const [first, second, taken] = [await freePort(), await freePort(), await freePort()];
    await occupy(taken);
    const daemon = await startDaemon(options());
    expect(await daemon.reload(options(tls(first)))).toBe(true);
    const kept = secure(first);
    expect(await kept.isAnswered()).toBe(true);

    expect(await daemon.reload(options(tls(second), tls(taken)))).toBe(false);
    expect(daemon.log()).toContain(`cannot listen on tlstcp:${host}:${taken}: it is already in use`);
    expect([await kept.isAnswered(), await secure(first).isAnswered()]).toEqual([true, true]);
    await expect(once(connect(second, host), 'connect')).rejects.toThrow('ECONNREFUSED');

    expect(await daemon.reload(options(tls(first), tls(second)))).toBe(true);
    expect([await kept.isAnswered(), await secure(second).isAnswered()]).toEqual([true, true]);

    expect(await daemon.reload(options(`agentAddress tcp:${host}:${first}`, tls(second)))).toBe(true);
    await kept.closed;
    expect(await plain(first).isAnswered()).toBe(true);

    expect(await daemon.reload(options(tls(first)))).toBe(true);
    expect([await plain(first).isAnswered(), await secure(first).isAnswered()]).toEqual([false, true]);
    expect(await daemon.stop()).toBe(0);
  });

  test('stop the start if their port is in use', async () => {
    const port = await freePort();
    await occupy(port);
    const daemon = await spawnDaemon(options(tls(port)));
    onTestFinished(daemon.dispose);
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toContain(`cannot listen on tlstcp:${host}:${port}: it is already in use`);
  });

  test('send nothing to a host that is not admitted', async () => {
    const port = await freePort();
    await startDaemon(options(tls(port), 'sourceFilterType blocklist', 'sourceFilterAddress 127.0.0.2'));
    const wire = connect({ host, port, localAddress: '127.0.0.2' });
    const blocked = manager(
      connectTls({ socket: wire, ...pki.credentials('poller'), rejectUnauthorized: false }),
      BY_TSM,
    );
    let hasShaken = false;
    blocked.socket.on('secureConnect', () => (hasShaken = true));
    expect([await blocked.isAnswered(), hasShaken, await secure(port).isAnswered()]).toEqual([false, false, true]);
  });

  test.skipIf(lacksOtherUser())('get a low port before root is given up', async () => {
    let server;
    for (let port = 1023; !server; port--) server = await occupy(port).catch(() => undefined);
    const { port } = server.address() as { port: number };
    server.close();
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    const daemon = await startDaemon({ ...options(tls(port), 'agentuser nobody'), folder });
    expect(readFileSync(`/proc/${daemon.pid}/status`, 'utf8')).toContain(`Uid:\t${NOBODY}`);
    expect(await secure(port).isAnswered()).toBe(true);
  });

  test.skipIf(lacksProgram('systemd-socket-activate', 'systemd'))(
    'take a socket from systemd, with the connection that woke it, and a reload turns its TLS off and on',
    async () => {
      const port = await freePort();
      const passed = ['SNMPCONFPATH', 'SNMP_PERSISTENT_DIR'].flatMap((name) => ['-E', name]);
      const wrapper = ['systemd-socket-activate', '-l', `${host}:${port}`, ...passed];
      const daemon = await spawnDaemon({ ...options(tls(port)), wrapper });
      onTestFinished(daemon.dispose);
      await daemon.waitForLog(/Listening on/);
      const identity = ['-cert', pki.certFile('poller'), '-key', pki.keyFile('poller')];
      const client = spawn('openssl', ['s_client', ...identity, '-quiet', '-connect', `${host}:${port}`]);
      onTestFinished(() => void client.kill());
      client.stdin.write(BY_TSM);
      expect(String(await once(client.stdout, 'data'))).toContain('attic');
      await daemon.waitForLog(/ready: /);

      const ended = once(client, 'exit');
      expect(await daemon.reload(options())).toBe(true);
      await ended;
      expect(await plain(port).isAnswered()).toBe(true);
      expect(await daemon.reload(options(tls(port)))).toBe(true);
      expect([await plain(port).isAnswered(), await secure(port).isAnswered()]).toEqual([false, true]);
    },
  );
});
