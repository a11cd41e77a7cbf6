import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Client, type Notification, receiveNotifications, type TlsOptions } from '../../src/client/index.js';
import { loggerFrom } from '../../src/log/logger.js';
import { agentxd, statusOf } from '../support/admin.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../support/certificates.js';
import { agentxdPath, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { processorTicks, run, startProcess, type TestProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';

const LOCATION = '.1.3.6.1.2.1.1.6.0';
const COLD_START = '.1.3.6.1.6.3.1.1.5.1';
const LEVEL_0 = 'tlsAlgorithms DEFAULT:@SECLEVEL=0';

describe.skipIf(
  lacksSnmpTools() || lacksOpenssl() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'),
)('TLS towards Net-SNMP', () => {
  let pki: CertificateFolder;
  let snmpd: TestProcess, trapd: TestProcess;
  let agent: string, sink: string;
  const environment = (state: string) => ({
    ...process.env,
    MIBS: '',
    SNMPCONFPATH: pki.folder,
    SNMP_PERSISTENT_DIR: join(pki.folder, state),
  });
  const start = async (program: string, address: string, lines: string[], ...flags: string[]) => {
    const file = join(pki.folder, `${program}-peer.conf`);
    const common = [`[snmp] localCert ${program}`, '[snmp] trustCert ca', `[snmp] ${LEVEL_0}`];
    writeFileSync(file, [...common, 'certSecName 10 manager --cn', ...lines, ''].join('\n'));
    const peer = startProcess(findProgram(program)!, ['-f', '-Lo', '-C', '-c', file, ...flags, address], {
      env: environment(program),
    });
    await peer.waitForLog(/NET-SNMP version/);
    return peer;
  };

  beforeAll(async () => {
    pki = certificateFolder();
    pki.make('ca', { isAuthority: true });
    pki.make('other-ca', { isAuthority: true });
    pki.make('snmpd', { issuer: 'ca', extensions: ['subjectAltName=DNS:agent.example.com,IP:127.0.0.1'] });
    for (const name of ['snmptrapd', 'manager']) pki.make(name, { issuer: 'ca' });
    pki.make('stranger');
    [agent, sink] = [`tlstcp:127.0.0.1:${await freePort()}`, `tlstcp:127.0.0.1:${await freePort()}`];
    snmpd = await start('snmpd', agent, ['rwuser -s tsm manager priv', 'sysLocation the cellar'], '-I', '-smux');
    trapd = await start('snmptrapd', sink, ['authUser log -s tsm manager priv'], '-n', '-On');
  });
  afterAll(async () => {
    await Promise.all([snmpd?.stop('SIGKILL'), trapd?.stop('SIGKILL')]);
    pki.dispose();
  });

  const client = (tls: Partial<TlsOptions>, address = agent) => {
    const options = { ...pki.credentials('manager'), minVersion: 'TLSv1', ...tls } as const;
    const opened = new Client({ address, tls: options, timeoutMs: 20_000, retries: 0 });
    onTestFinished(() => opened.close());
    return opened;
  };
  const location = (tls: Partial<TlsOptions>) =>
    client(tls)
      .get([LOCATION])
      .then(([{ value }]) => Buffer.from(value as Uint8Array).toString(), String);

  test('the client reads and writes snmpd', async () => {
    const manager = client({ ca: pki.pem('ca') });
    await manager.set([{ oid: '.1.3.6.1.2.1.1.4.0', type: 'OctetString', value: 'me' }]);
    const values = [];
    for await (const { value } of manager.bulkWalk('.1.3.6.1.2.1.1'))
      values.push(value instanceof Uint8Array ? Buffer.from(value).toString() : value);
    expect(values).toEqual(expect.arrayContaining(['me', 'the cellar']));
  });

  test('the client always verifies the agent', async () => {
    const ca = pki.pem('ca');
    const cases: [Partial<TlsOptions>, RegExp][] = [
      [{ fingerprint: pki.fingerprint('snmpd') }, /^the cellar$/],
      [{ ca, hostname: 'AGENT.example.com' }, /^the cellar$/],
      [{ ca, hostname: '*.example.com' }, /^the cellar$/],
      [{ ca, crl: pki.revocationList('ca') }, /^the cellar$/],
      [{}, /nothing says whom to trust/],
      [{ ca, fingerprint: pki.fingerprint('snmptrapd') }, /another one was expected/],
      [{ ca: pki.pem('other-ca') }, /no trusted authority/],
      [{ ca, hostname: 'other.example.com' }, /it is not for other.example.com/],
      [{ ca, hostname: '*.com' }, /it is not for/],
      [{ ca, hostname: '*' }, /it is not for/],
      [{ ca, minVersion: undefined }, /no version of TLS that we allow/],
      [{ ca, crl: pki.revocationList('ca', [], -1) }, /revocation list of its authority "ca" ran out/],
      [{ fingerprint: pki.fingerprint('snmpd'), crl: pki.revocationList('ca', ['snmpd']) }, /has been revoked/],
    ];
    for (const [options, outcome] of cases) expect(await location(options)).toMatch(outcome);
  });

  test('the commands take -T and the defaults of snmp.conf', async () => {
    const command = (...args: string[]) => agentxd(args, { SNMPCONFPATH: pki.folder });
    const identity = ['-T', 'our_identity=manager', '--tlsMinVersion=tls1'];
    const [found, plain] = await Promise.all([
      command('get', ...identity, '--peerCert=snmpd', '-v2c', '-Oqv', agent, LOCATION),
      command('get', ...identity, '-u', 'manager', '127.0.0.1', LOCATION),
      command('trap', ...identity, '-T', 'trust_cert=ca', '-T', 'their_hostname=snmptrapd', sink, '77', COLD_START),
    ]);
    expect(found.stdout).toBe('the cellar\n');
    expect(plain.stderr).toContain('-T needs an address that starts with tlstcp:');
    await trapd.waitForLog(/Timeticks: \(77\)/);
  });

  test('the daemon notifies snmptrapd and proxies snmpd, and sends nothing to a wrong receiver', async () => {
    const daemon = await startDaemon({
      env: { SNMPCONFPATH: pki.folder },
      config: `[snmp] tlsMinVersion tls1
        [snmp] localCert stranger
        rouser -s tsm plain
        snmpTlstmParams sure manager
        snmpTlstmAddr sure --sha256 ${pki.fingerprint('snmptrapd')} ""
        trapsess -Ci -name sure -t 20 ${sink}
        trapsess -name plain -T our_identity=manager -T their_identity=snmptrapd ${sink}
        trapsess -name wrong -T their_identity=snmpd ${sink}
        trapsess -name lost -T their_identity=nowhere ${sink}
        proxy -t 20 -T localCert=manager -T trust_cert=ca ${agent} .1.3.6.1.4.1.9999 .1.3.6.1.2.1.1`,
    });
    expect(await daemon.snmp.value('.1.3.6.1.4.1.9999.6.0')).toBe('STRING: "the cellar"');
    await daemon.waitForLog(/did not reach wrong .*another one was expected/);
    await expect.poll(() => trapd.log().split('.1.3.6.1.6.3.1.1.4.3.0').length - 1, { timeout: 20_000 }).toBe(2);
    expect(daemon.log()).toContain('there is no certificate nowhere');
    expect((await statusOf(daemon)).notifications.map(({ name, delivered }) => `${name} ${delivered}`).sort()).toEqual([
      'plain 1',
      'sure 1',
      'wrong 0',
    ]);
    expect(await daemon.snmp.value('.1.3.6.1.6.3.12.1.2.1.3.115.117.114.101')).toBe(`STRING: "${sink.slice(7)}"`);
    const { stdout } = await daemon.snmp.walk('.1.3.6.1.2.1.198');
    for (const line of [
      '2.1.1.0 = Counter32: 4',
      '2.1.3.0 = Counter32: 1',
      '2.1.9.0 = Counter32: 1',
      '2.2.1.7.0 = Gauge32: 1',
    ])
      expect(stdout).toContain(`.198.${line}`);

    // A row that is made over SNMP cannot take a TLS sink's rights to a plain address.
    const cell = (column: number, type: string, value: string) => [`.1.3.6.1.6.3.12.1.2.1.${column}.120`, type, value];
    const address = `7f000001${daemon.port.toString(16).padStart(4, '0')}`;
    const row = [cell(2, 'o', '.1.3.6.1.6.1.1'), cell(3, 'x', address), cell(6, 's', 'plain'), cell(7, 's', 'plain')];
    await daemon.writer.set(...row.flat(), ...cell(9, 'i', '4'));
    await daemon.reload();
    await daemon.waitForLog(/did not reach x .*its parameters are for TLS/);
  });

  test("the daemon's last notification goes out as it stops", async () => {
    const daemon = await startDaemon({
      env: { SNMPCONFPATH: pki.folder },
      config: `[snmp] tlsMinVersion tls1\ntrapsess -T our_identity=manager -T their_identity=snmptrapd ${sink}`,
    });
    await expect.poll(async () => (await statusOf(daemon)).notifications[0].delivered, { timeout: 20_000 }).toBe(1);
    const from = trapd.log().length;
    await daemon.stop();
    await trapd.waitForLog(/OID: .1.3.6.1.4.1.8072.4.0.2/, from);
  });

  test("the long chain of a proxied impostor is not checked on the master's thread", async () => {
    const port = await freePort();
    const impostor = createServer(pki.costlyChain()).listen(port, '127.0.0.1');
    onTestFinished(() => void impostor.close());
    const daemon = await startDaemon({
      env: { SNMPCONFPATH: pki.folder },
      config: `proxy -t 20 -r 0 -T localCert=manager -T trust_cert=ca tlstcp:127.0.0.1:${port} .1.3.6.1.4.1.9999`,
    });
    const before = processorTicks(daemon.pidFile);
    for (let round = 0; round < 10; round++) await daemon.snmp.get('.1.3.6.1.4.1.9999.1.0');
    const [master, all] = processorTicks(daemon.pidFile).map((now, at) => now - before[at]);
    // The proxy's own probes may add some.
    const unknownCertificates = await daemon.snmp.value('.1.3.6.1.2.1.198.2.1.8.0');
    expect(Number(unknownCertificates.split(' ')[1])).toBeGreaterThanOrEqual(10);
    expect(master).toBeLessThan(all / 3);
  });

  const notify = (program: string, name: string, address: string) =>
    run(
      program,
      [
        '-t20',
        '-r0',
        `--${LEVEL_0.replace(' ', '=')}`,
        '-T',
        `our_identity=${name}`,
        '-T',
        'their_identity=snmptrapd',
      ].concat('-T', 'trust_cert=ca', address, '5', COLD_START),
      { env: environment('tools') },
    );

  test("the receiver takes Net-SNMP's traps and informs, and ours over TLS 1.3", async () => {
    const address = `tlstcp:127.0.0.1:${await freePort()}`;
    const heard: Notification[] = [];
    const names = [{ fingerprint: pki.fingerprint('ca'), from: 'cn' } as const];
    const tls = {
      ...pki.credentials('snmptrapd'),
      ca: readFileSync(pki.certFile('ca')),
      names,
      minVersion: 'TLSv1',
    } as const;
    const receiver = await receiveNotifications({
      address,
      tls,
      log: loggerFrom(() => {}),
      onNotification: (one) => heard.push(one),
    });
    onTestFinished(receiver.close);
    expect((await notify('snmpinform', 'stranger', address)).code).not.toBe(0);
    const pinned = { fingerprint: pki.fingerprint('snmptrapd') };
    await expect(client({ ...pinned, ...pki.credentials('stranger') }, address).get([LOCATION])).rejects.toThrow(
      /if it refuses our certificate/,
    );
    expect((await notify('snmpinform', 'manager', address)).code).toBe(0);
    await client(pinned, address).inform(COLD_START);
    await notify('snmptrap', 'manager', address);
    await expect
      .poll(() => heard.map(({ kind, user, oid }) => `${kind} ${user} ${oid}`), { timeout: 20_000 })
      .toEqual(['inform', 'inform', 'trap'].map((kind) => `${kind} manager ${COLD_START}`));
  });

  test('agentxd listen takes what an authority has issued', async () => {
    const address = `tlstcp:127.0.0.1:${await freePort()}`;
    const words = [agentxdPath, 'listen', '-T', 'trust_cert=ca', '-T', 'tlsMinVersion=tls1', address];
    const listener = startProcess(process.execPath, words, { env: environment('tools') });
    onTestFinished(async () => void (await listener.stop()));
    await listener.waitForLog(/listening at tlstcp/);
    expect((await notify('snmpinform', 'manager', address)).code).toBe(0);
    await listener.waitForLog(/v3 inform from manager at 127.0.0.1/);
  });
});
