import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import { connect, type ConnectionOptions } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseOid } from '../../protocol/oid.js';
import { encodeCommunityMessage } from '../../protocol/snmp/message.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { decodeScopedPdu, decodeV3Message } from '../../protocol/snmp/v3-message.js';
import { TSM_SEALER } from '../../protocol/snmp/v3-tsm.js';
import { NULL } from '../../protocol/value.js';
import { agentxd, ask, statusOf } from '../support/admin.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { processorTicks, run } from '../support/process.js';
import { lacksSnmpTools } from '../support/requirements.js';

const LOCATION = '.1.3.6.1.2.1.1.6.0';
const INVALID_CLIENTS = '.1.3.6.1.2.1.198.2.1.7.0';
const OLD_TLS = '[snmp] tlsMinVersion tls1';
const EMPTY = new Uint8Array(0);
const GET = {
  type: PduType.Get,
  requestId: 7,
  errorStatus: 0,
  errorIndex: 0,
  varbinds: [{ name: parseOid(LOCATION), value: NULL }],
} as const;
const request = TSM_SEALER.seal(
  { messageId: 1, maxSize: 1400, level: 3 },
  { contextEngineId: EMPTY, contextName: EMPTY, pdu: GET },
);
const valueIn = (reply: Buffer) => String(decodeScopedPdu(decodeV3Message(reply).data).pdu.varbinds[0].value.data);

describe.skipIf(lacksSnmpTools() || lacksOpenssl())('the agent over TLS', () => {
  let pki: CertificateFolder;
  let daemon: TestDaemon;
  let port: number;
  const lines = (...more: string[]) =>
    [
      `agentAddress tlstcp:127.0.0.1:${port},tcp:127.0.0.1:$PORT`,
      'sysLocation the attic',
      '[snmp] trustCert ca',
      `[snmp] x509CRLFile ${pki.folder}/crl.pem`,
      `certSecName 10 ${pki.fingerprint('pinned')} --sn admin`,
      'certSecName 20 ca --cn',
      'rwuser -s tsm admin priv',
      'rouser -s tsm poller',
      'rouser -s tsm doomed',
      'rouser -s tsm tls:poller priv .1.3.6.1.2.1.1.5',
      'rouser namesake',
      ...more,
    ].join('\n');

  beforeAll(async () => {
    pki = certificateFolder();
    pki.make('ca', { isAuthority: true });
    pki.make('other-ca', { isAuthority: true, subject: 'ca' });
    for (const name of ['snmpd', 'poller', 'namesake', 'revoked', 'doomed']) pki.make(name, { issuer: 'ca' });
    pki.make('expired', { issuer: 'ca', subject: 'poller', validity: [-2, -1] });
    pki.make('long', { issuer: 'ca', subject: 'x'.repeat(33) });
    pki.make('forged', { issuer: 'other-ca', subject: 'poller' });
    pki.make('pinned');
    pki.make('stranger', { subject: 'admin' });
    writeFileSync(join(pki.folder, 'crl.pem'), pki.revocationList('ca', ['revoked']));
    port = await freePort();
    daemon = await startSharedDaemon({ config: lines(OLD_TLS), env: { SNMPCONFPATH: pki.folder } });
  });
  afterAll(async () => {
    await daemon?.dispose();
    pki.dispose();
  });

  const tool = (program: string, name: string, ...args: string[]) =>
    run(
      program,
      ['-On', '-t20', '-r0', '--tlsAlgorithms=DEFAULT:@SECLEVEL=0', '-T', `our_identity=${name}`]
        .concat('-T', 'their_identity=snmpd', '-T', 'trust_cert=ca', `tlstcp:127.0.0.1:${port}`)
        .concat(args),
      { env: { ...process.env, MIBS: '', SNMPCONFPATH: pki.folder, SNMP_PERSISTENT_DIR: join(pki.folder, 'state') } },
    );
  const open = (name: string | undefined, options: ConnectionOptions = {}) => {
    const identity = name && pki.credentials(name);
    const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false, ...identity, ...options });
    onTestFinished(() => void socket.destroy());
    const closed = new Promise<undefined>((done) => socket.on('error', () => {}).on('close', () => done(undefined)));
    const send = (message: Uint8Array = request) => {
      socket.write(message);
      return Promise.race([new Promise<Buffer>((done) => socket.once('data', done)), closed]);
    };
    return { socket, closed, send, get: () => send().then((reply) => reply && valueIn(reply)) };
  };
  const count = async (oid: string) => Number((await daemon.snmp.value(oid)).split(' ')[1]);

  test("Net-SNMP's tools get, walk and set", async () => {
    expect((await tool('snmpget', 'poller', LOCATION)).stdout).toContain('"the attic"');
    const walk = await tool('snmpbulkwalk', 'poller', '.1.3.6.1.6.3.16');
    expect(walk.lines.length).toBeGreaterThan(30);
    expect(walk.lines).toEqual((await daemon.snmp.walk('.1.3.6.1.6.3.16')).lines);
    const set = ['.1.3.6.1.2.1.1.4.0', 's', 'me'];
    expect((await tool('snmpset', 'poller', ...set)).stderr).toContain('noAccess');
    expect((await tool('snmpset', 'pinned', ...set)).stdout).toContain('"me"');
  });

  test('a name does not get the rights of the USM user that has it', async () => {
    expect((await tool('snmpget', 'namesake', LOCATION)).stderr).toContain('authorizationError');
  });

  test.each(['-tls1_3', '-tls1_2'])('openssl s_client %s is answered', async (version) => {
    const identity = ['-cert', pki.certFile('poller'), '-key', pki.keyFile('poller'), '-CAfile', pki.certFile('ca')];
    const flags = ['-quiet', '-verify_return_error', version, '-connect', `127.0.0.1:${port}`];
    const client = spawn('openssl', ['s_client', ...identity, ...flags]);
    onTestFinished(() => void client.kill());
    client.stdin.write(request);
    expect(valueIn((await once(client.stdout, 'data'))[0])).toBe('the attic');
  });

  test.each([
    [undefined, /it has shown no certificate/],
    ['stranger', /"admin" .*no trusted authority has issued it/],
    ['expired', /"poller" .*it expired at/],
    ['revoked', /"revoked" .*it has been revoked/],
    ['long', /over 32 bytes/],
  ])('the certificate %s gets nothing, and is counted and logged once', async (name, reason) => {
    const before = await count(INVALID_CLIENTS);
    expect([await open(name).get(), await open(name, { maxVersion: 'TLSv1.2' }).get()]).toEqual([undefined, undefined]);
    expect(await count(INVALID_CLIENTS)).toBe(before + 2);
    await daemon.waitForLog(reason);
    expect(daemon.log().match(new RegExp(reason, 'g'))).toHaveLength(1);
  });

  test("an authority with the trusted one's name vouches for nobody", async () => {
    expect(await open('forged').get()).toBeUndefined();
    expect(await open('forged', { cert: pki.pem('forged', 'other-ca') }).get()).toBeUndefined();
    expect(await open('forged', { cert: pki.pem('forged', 'ca') }).get()).toBeUndefined();
  });

  test('TSM without TLS, and a community over TLS, get no answer', async () => {
    const udp = createSocket('udp4');
    const tcp = connectTcp(daemon.port, '127.0.0.1');
    onTestFinished(() => void (udp.close(), tcp.destroy()));
    const replies: unknown[] = [];
    udp.on('message', (reply) => replies.push(reply)).send(request, daemon.port, '127.0.0.1');
    tcp.on('data', (reply) => replies.push(reply)).write(request);
    await expect.poll(() => count('.1.3.6.1.2.1.190.1.1.1.0'), { timeout: 20_000 }).toBe(2);
    expect(replies).toEqual([]);
    const community = encodeCommunityMessage({ version: 1, community: Buffer.from('public'), pdu: GET });
    expect(valueIn((await open('poller').send(Buffer.concat([community, request])))!)).toBe('the attic');
    expect(await count('.1.3.6.1.2.1.11.4.0')).toBe(1);
  });

  test('a manager that sends many requests and ends its side gets every reply, and then the end', async () => {
    const { socket, send, closed } = open('poller');
    const { length } = (await send())!;
    let received = 0;
    socket.on('data', (chunk) => (received += chunk.length)).end(Buffer.concat(Array(3000).fill(request)));
    await closed;
    expect(received).toBe(3000 * length);
  });

  test("a stranger's long chain is not checked on the master's thread", async () => {
    const chain = pki.costlyChain();
    const ticks = () => processorTicks(daemon.pidFile);
    const [refused, before] = [await count(INVALID_CLIENTS), ticks()];
    for (let round = 0; round < 10; round++) expect(await open(undefined, chain).get()).toBeUndefined();
    const [master, all] = ticks().map((now, at) => now - before[at]);
    expect(await count(INVALID_CLIENTS)).toBe(refused + 10);
    expect(master).toBeLessThan(all / 3);
  });

  test('the mappings are in the MIB', async () => {
    const { stdout } = await daemon.snmp.walk('.1.3.6.1.2.1.198.2.2.1');
    expect(stdout).toContain('.1.1.0 = Gauge32: 2');
    expect(stdout).toContain(
      `.3.1.2.10 = Hex-STRING: 04 ${pki.fingerprint('pinned').slice(0, 20).replaceAll(':', ' ')}`,
    );
    expect(stdout).toContain('.3.1.3.20 = OID: .1.3.6.1.2.1.198.1.1.6');
    expect(stdout).toContain('.3.1.4.10 = STRING: "admin"');
  });

  test('check, status and explain show the certificates', async () => {
    await open('poller').get();
    const [check, status, allowed, refused] = await Promise.all([
      agentxd(['check', '-C', '-c', daemon.configFile], { SNMPCONFPATH: pki.folder }),
      statusOf(daemon),
      ask(daemon, 'explain', LOCATION, '--certificate', pki.certFile('poller')),
      ask(daemon, 'explain', LOCATION, '--certificate', pki.certFile('revoked')),
    ]);
    expect(check.stdout).toMatch(new RegExp(`ours +"snmpd" +until \\S+ +${pki.fingerprint('snmpd')}`));
    expect(check.stdout).toContain('TLS user "poller" at level auth');
    expect(check.stderr + check.stdout).toContain('TLS before 1.2 is weak');
    expect(status.certificates).toContainEqual(
      expect.objectContaining({ role: 'trusted', fingerprint: pki.fingerprint('ca') }),
    );
    expect(status.tlsSessions).toContainEqual(expect.objectContaining({ name: 'poller', version: 'TLSv1.3' }));
    expect(allowed.stdout).toMatch(/Reading: allowed[^]*its common name, so it is "poller"[^]*Writing: denied/);
    expect(refused.stdout).toContain('Every request is refused: the certificate is refused: it has been revoked');
  });

  test('a reload takes new files, and ends only the sessions that are no longer allowed', async () => {
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' } as const;
    const [kept, doomed, dated] = [open('poller'), open('doomed'), open('poller', old)];
    expect(await Promise.all([kept.get(), doomed.get(), dated.get()])).toEqual(Array(3).fill('the attic'));

    writeFileSync(join(pki.folder, 'crl.pem'), 'half a download');
    expect(await daemon.reload()).toBe(false);
    expect(await open('revoked').get()).toBeUndefined();

    writeFileSync(join(pki.folder, 'crl.pem'), pki.revocationList('ca', ['doomed']));
    pki.make('snmpd', { issuer: 'ca', validity: [-1, 10] });
    expect(await daemon.reload()).toBe(true);
    await doomed.closed;
    expect([await kept.get(), await dated.get()]).toEqual(['the attic', 'the attic']);
    const fresh = open('poller');
    await fresh.get();
    expect(fresh.socket.getPeerCertificate().fingerprint256).toBe(pki.fingerprint('snmpd'));
    expect(daemon.log()).toMatch(/the certificate "snmpd" in \S+ expires at/);

    expect(await daemon.reload({ config: lines('[snmp] tsmUseTransportPrefix yes') })).toBe(true);
    await dated.closed;
    expect(await open('poller').get()).toBe('null');
    expect((await tool('snmpget', 'poller', LOCATION)).code).not.toBe(0);
    await daemon.waitForLog(/from 127.0.0.1: its version of TLS is not allowed.*tlsMinVersion tls1/);
  });
});
