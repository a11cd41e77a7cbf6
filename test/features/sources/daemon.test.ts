import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { inferModule } from '../../../src/cli/mib/infer/module.js';
import { agentxd, NOBODY, statusOf } from '../../support/admin.js';
import { startSharedDaemon, type TestDaemon } from '../../support/daemon.js';
import { lacksProgram, lacksSnmpTools } from '../../support/requirements.js';

const PLAYPEN = '.1.3.6.1.4.1.8072.9999.9999';
const SECRET = 's3cret';
const poolOf = (jobs: unknown) => JSON.stringify({ jobs, disks: [{ name: 'a', n: 1 }], fans: [{ name: 'b', n: 2 }] });
const mibAt = (arc: number, sample = poolOf(1)) =>
  inferModule(sample, { name: 'POOL-MIB', oid: `${PLAYPEN}.${arc}`.split('.').slice(1).map(Number) }, {}, () => {})
    .text;
const [WEB, FILE, SLOW, FRESH, PROGRAM, TLS, SOCKET] = [1, 2, 3, 4, 5, 6, 7];
const jobs = (arc: number) => `${PLAYPEN}.${arc}.1.1.0`;

describe.skipIf(lacksSnmpTools() || lacksProgram('openssl', 'openssl'))('sources in the daemon', () => {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  const isRoot = process.getuid!() === 0;
  const usual: RequestListener = (_, response) => response.end(poolOf(1));
  const pages: Record<string, RequestListener> = {};
  const serve: RequestListener = (request, response) => (pages[request.url!.split('?')[0]] ?? usual)(request, response);
  const servers: Server[] = [];
  let daemon: TestDaemon;
  let lines: Record<string, string>;
  let [host, otherHost] = ['', ''];

  async function listen(server: Server, path?: string) {
    servers.push(server);
    await once(path ? server.listen(path) : server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(server.address() as AddressInfo).port}`;
  }
  const rowOf = async (name: string) => (await statusOf(daemon)).sources.find((row: any) => row.name === name);
  const reload = (changed: Record<string, string> = {}) =>
    daemon.reload({ config: Object.values((lines = { ...lines, ...changed })).join('\n') });

  beforeAll(async () => {
    const [key, cert] = [join(folder, 'key'), join(folder, 'cert')];
    const request = 'req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
    execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    [host, otherHost] = [await listen(createServer(serve)), await listen(createServer(serve))];
    const secure = await listen(createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) }, serve));
    await listen(createServer(serve), join(folder, 'socket'));
    lines = {
      web: `source -cacheTime -1 -maxOutput 1000 -headers headers web 1.txt http://me:${SECRET}@${host}/web?key=${SECRET}`,
      file: 'source -cacheTime -1 file 2.txt pool.json',
      slow: `source -cacheTime -1 slow 3.txt http://${host}/slow`,
      fresh: `source fresh 4.txt http://${host}/fresh -refresh 1`,
      program: `source -cacheTime -1 ${isRoot ? '-user nobody' : ''} program 5.txt -exec /bin/sh -c 'printf "$1" $(id -u)' ${SECRET} '{"jobs":%d}'`,
      tls: `source tls 6.txt https://${secure}/`,
      socket: `source -socket ${folder}/socket socket 7.txt http://localhost/`,
      script: 'extend hello /bin/echo hello',
    };
    const files = Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((arc) => [`${arc}.txt`, mibAt(arc)]));
    daemon = await startSharedDaemon({
      config: Object.values(lines).join('\n'),
      files: { ...files, headers: `\ufeff# ours\r\nX-Token: ${SECRET}\r\n`, 'pool.json': poolOf(5) },
    });
    const sessions = async () =>
      (await statusOf(daemon)).subagents.filter(
        (each: any) => each.name.startsWith('source') && each.regions.length === 3,
      );
    while ((await sessions()).length < 7);
  });

  afterAll(async () => {
    await daemon?.dispose();
    for (const server of servers) server.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  });

  test('one fetch, with the headers and the password, serves a whole walk though nothing is cached', async () => {
    const seen: unknown[] = [];
    pages['/web'] = ({ headers }, response) =>
      response.end(poolOf(seen.push([headers['x-token'], headers.authorization])));
    const { lines: walked } = await daemon.snmp.walk(`${PLAYPEN}.${WEB}`);
    expect(walked.map((line) => line.split(': ')[1])).toEqual(['1', '"a"', '1', '"b"', '2']);
    expect(seen).toEqual([[SECRET, `Basic ${btoa(`me:${SECRET}`)}`]]);
    expect((await daemon.snmp.bulkWalk(`${PLAYPEN}.${WEB}`)).lines[0]).toMatch(/INTEGER: 2$/);
    expect(seen).toHaveLength(2);
  });

  test.each<[string, RequestListener]>([
    ['status 503', (_, response) => response.writeHead(503).end(poolOf(1))],
    ['another host', (_, response) => response.writeHead(302, { location: `http://${otherHost}/` }).end()],
    ['more than 5 times', (_, response) => response.writeHead(302, { location: '/web' }).end()],
    ['limit of 1000 bytes', (_, response) => response.end(poolOf('x'.repeat(1000)))],
    ['not JSON', (_, response) => response.end(`{"token": ${SECRET}}`)],
    ['it is empty', (_, response) => response.end()],
    [
      'closed before',
      (_, response) => response.writeHead(200, { 'content-length': 99 }).write('{}', () => response.destroy()),
    ],
  ])('a failure is genErr, and status says: %s', async (outcome, page) => {
    pages['/web'] = page;
    expect(await daemon.snmp.value(jobs(WEB))).toContain('genError');
    expect((await daemon.snmp.walk(`${PLAYPEN}.${WEB}.1.3`)).stderr).toContain('genError');
    expect(await rowOf('web')).toMatchObject({ from: `http://${host}`, outcome: expect.stringContaining(outcome) });
    expect(daemon.log().split(outcome)).toHaveLength(2);
  });

  test('a redirect on the same server is followed', async () => {
    pages['/web'] = (_, response) => response.writeHead(301, { location: '/moved' }).end();
    expect(await daemon.snmp.value(jobs(WEB))).toBe('INTEGER: 1');
  });

  test('a source that hangs holds up no other, and no script', async () => {
    const asked = new Promise<() => void>(
      (resolve) => (pages['/slow'] = (_, response) => resolve(() => response.end(poolOf(9)))),
    );
    const waiting = daemon.snmp.value(jobs(SLOW));
    const answer = await asked;
    delete pages['/slow'];
    expect(await daemon.snmp.value(jobs(FILE))).toBe('INTEGER: 5');
    expect((await daemon.snmp.walk('.1.3.6.1.4.1.8072.1.3.2.3.1.1')).stdout).toContain('"hello"');
    answer();
    expect(await waiting).toBe('INTEGER: 9');
  });

  test('with -refresh the old data is served while the new is fetched', async () => {
    const answer = await new Promise<() => void>(
      (resolve) => (pages['/fresh'] = (_, response) => resolve(() => response.end(poolOf(2)))),
    );
    expect(await daemon.snmp.value(jobs(FRESH))).toBe('INTEGER: 1');
    answer();
    await expect.poll(() => daemon.snmp.value(jobs(FRESH))).toBe('INTEGER: 2');
  });

  test('a value that does not fit costs its cell, and is logged once', async () => {
    writeFileSync(join(daemon.folder, 'pool.json'), poolOf('many'));
    for (const _ of [1, 2]) expect((await daemon.snmp.walk(`${PLAYPEN}.${FILE}`)).lines).toHaveLength(4);
    expect(await rowOf('file')).toMatchObject({ misfits: 1, failures: 0 });
    expect(daemon.log().match(/source file: poolJobs is left out/g)).toHaveLength(1);
  });

  test('a file in UTF-16 or Latin-1 is read, and the guess is logged', async () => {
    for (const encoding of ['utf16le', 'latin1'] as const) {
      writeFileSync(join(daemon.folder, 'pool.json'), '{"disks": [{"name": "é", "n": 4}]}\r\n', encoding);
      expect(await daemon.snmp.value(`${PLAYPEN}.${FILE}.1.2.1.2.2.195.169`)).toBe('INTEGER: 4');
    }
    await daemon.waitForLog(/source file: some lines are not UTF-8/);
  });

  test('a program runs as its user, and a Unix socket answers', async () => {
    expect(await daemon.snmp.value(jobs(PROGRAM))).toBe(`INTEGER: ${isRoot ? NOBODY : process.getuid!()}`);
    expect(await daemon.snmp.value(jobs(SOCKET))).toBe('INTEGER: 1');
  });

  test('a certificate is refused until -ca names it, and -timeout ends a fetch', async () => {
    expect(await daemon.snmp.value(jobs(TLS))).toContain('genError');
    expect((await rowOf('tls')).outcome).toContain('certificate is refused');
    pages['/slow'] = () => {};
    await reload({ tls: `${lines.tls} -ca ${folder}/cert`, slow: `${lines.slow} -timeout 0.2` });
    await expect.poll(() => daemon.snmp.value(jobs(TLS))).toBe('INTEGER: 1');
    expect(await daemon.snmp.value(jobs(SLOW))).toContain('genError');
    expect((await rowOf('slow')).outcome).toContain('timed out after 0.2 s');
  });

  test('a reload reads the MIB again, keeps it if the new one is broken, and ends a source that is gone', async () => {
    writeFileSync(join(daemon.folder, 'pool.json'), poolOf('many'));
    writeFileSync(join(daemon.folder, '2.txt'), mibAt(FILE, poolOf('text')));
    writeFileSync(join(daemon.folder, '5.txt'), 'oops');
    expect(await reload({ socket: '' })).toBe(true);
    await expect.poll(() => daemon.snmp.value(jobs(FILE))).toBe('STRING: "many"');
    await expect.poll(() => daemon.snmp.value(jobs(SOCKET))).toContain('No Such Object');
    expect((await rowOf('program')).mibFault).toMatch(/not a MIB.*stays in force/);
    expect(await daemon.snmp.value(jobs(PROGRAM))).toMatch(/^INTEGER/);
  });

  test('a reload is refused, and says why, if a MIB file cannot be read', async () => {
    expect(await reload({ lost: 'source lost lost.txt pool.json' })).toBe(false);
    expect(daemon.log()).toMatch(/cannot find \S+lost.txt; check the path/);
    expect(await reload({ lost: '' })).toBe(true);
  });

  test('check names bad lines and MIBs', async () => {
    const file = join(daemon.folder, 'bad.conf');
    const bad = [
      `source a 1.txt ftp://me:${SECRET}@h/`,
      'source -user x b 1.txt f',
      'source c 5.txt f',
      'source d 1.txt',
    ];
    writeFileSync(file, [...bad, 'source e 1.txt pool.json', 'source f 1.txt pool.json'].join('\n'));
    const { code, stderr } = await agentxd(['check', '-C', '-c', file]);
    expect(stderr).toMatch(
      /:1: .*http:\/\/[^]*:2: .*-exec only[^]*:3: .*not a MIB[^]*:4: .*write source[^]*:6: .*source e serves/,
    );
    expect([code, stderr.includes(SECRET)]).toEqual([1, false]);
  });

  test('no secret is in the log, the status, a MIB or the printed line', async () => {
    const url = `http://me:${SECRET}@${host}/?key=${SECRET}`;
    const headers = join(daemon.folder, 'headers');
    const { stdout, stderr } = await agentxd([
      'mib',
      'infer',
      url,
      '--headers',
      headers,
      '--name',
      'A',
      '--oid',
      PLAYPEN,
    ]);
    expect(stderr).toContain(`http://USER:PASSWORD@${host}/?QUERY`);
    expect(stdout).toContain('aJobs OBJECT-TYPE');
    expect(stdout + stderr + daemon.log() + JSON.stringify(await statusOf(daemon))).not.toContain(SECRET);
  });
});
