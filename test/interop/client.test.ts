import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ifTable, linkDown } from '../../mibs/if-mib.js';
import { sysContact, sysLocation, sysORTable } from '../../mibs/snmpv2-mib.js';
import { Client, type Notification, receiveNotifications } from '../../src/client/index.js';
import { loggerFrom } from '../../src/log/logger.js';
import { type Snmpd, type Snmptrapd, startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { freePort } from '../support/ports.js';
import { run } from '../support/process.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

const PAIRS = ['MD5', 'SHA', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512'].flatMap((auth) =>
  ['DES', 'AES', 'AES-192', 'AES-256', 'AES-192-C', 'AES-256-C'].map((priv) => [auth, priv]),
);
const ENGINE = '0x000000000000000000000002';
const LOCATION = `${sysLocation.oid}.0`;
const CONTACT = `${sysContact.oid}.0`;
const TRAP = '.1.3.6.1.4.1.8072.9999.0.7';

const userOf = (auth = 'SHA', priv = 'AES') => ({
  name: `${auth}+${priv}`,
  auth: { protocol: auth, passphrase: 'maplesyrup' },
  priv: { protocol: priv, passphrase: 'other secret' },
});
const createUser = (auth, priv, flags = '') =>
  `createUser ${flags} ${auth}+${priv} ${auth} maplesyrup ${priv} "other secret"\n`;

function open(options) {
  const client = new Client({ timeoutMs: 20_000, retries: 0, ...options });
  onTestFinished(() => client.close());
  return client;
}

describe.skipIf(lacksProgram('snmpd', 'snmpd') || lacksSnmpTools())('the client against snmpd', () => {
  let snmpd: Snmpd;
  const ask = (options = {}) => open({ address: snmpd.address, ...options });
  beforeAll(async () => {
    const users = PAIRS.map(([auth, priv]) => `${createUser(auth, priv)}rwuser ${auth}+${priv} priv`);
    const access = 'rwcommunity public 127.0.0.1\nrouser MD5+DES noauth\ncreateUser plain\nrouser plain noauth';
    snmpd = await startSnmpd([`exactEngineID ${ENGINE}`, 'sysLocation attic', access, ...users].join('\n'));
    return snmpd.dispose;
  });

  test.each(PAIRS)('%s with %s', async (auth, priv) => {
    expect(await ask({ user: userOf(auth, priv) }).scalar(sysLocation)).toBe('attic');
  });

  test('master and localized keys (RFC 3414 §A.3.1), a given engine ID, and no security', async () => {
    const { name } = userOf('MD5', 'DES');
    for (const options of [
      { user: { name, auth: { protocol: 'MD5', masterKey: '9faf3283884e92834ebc9847d8edd963' } } },
      { user: { name, auth: { protocol: 'MD5', localizedKey: '0x526f5eed9fcce26f8964c2930787d82b' } } },
      { user: userOf(), engineId: ENGINE },
      { user: { name: 'plain' } },
    ]) {
      expect(await ask(options).scalar(sysLocation)).toBe('attic');
    }
  });

  test.each([
    ['usmStatsUnknownUserNames', { name: 'nobody' }],
    ['usmStatsWrongDigests', { ...userOf(), auth: { protocol: 'SHA', passphrase: 'not this one' } }],
    ['usmStatsUnsupportedSecLevels', { ...userOf(), name: 'plain' }],
    ['authorizationError', { name: 'SHA+AES' }],
  ])('fails with %s', (code, user) => expect(ask({ user }).get([LOCATION])).rejects.toMatchObject({ code }));

  test.each(['tcp', 'unix'])('over %s', async (transport) => {
    const address = transport === 'tcp' ? `tcp:${snmpd.address}` : snmpd.socket;
    const client = open({ address, user: userOf() });
    expect(await Promise.all([1, 2, 3].map(() => client.scalar(sysLocation)))).toEqual(['attic', 'attic', 'attic']);
  });

  test.each(['1', '2c'])('version %s walks what snmpwalk does', async (version) => {
    const expected = (await snmpd.snmp.walk(sysORTable.oid)).lines.map((line) => line.split(' ')[0]);
    const client = ask({ version, community: 'public' });
    expect(expected.length).toBeGreaterThan(10);
    for (const walk of [client.walk(sysORTable.oid), client.bulkWalk(sysORTable.oid, { maxRepetitions: 7 })]) {
      const oids = [];
      for await (const { oid } of walk) oids.push(oid);
      expect(oids).toEqual(expected);
    }
    expect(await client.scalar({ oid: '.1.3.6.1.2.1.1.99', type: 'Integer32' })).toBeUndefined();
  });

  test('get, getNext, getBulk and table', async () => {
    const client = ask({ community: 'public' });
    expect(await client.get([LOCATION, `${sysLocation.oid}.1`])).toEqual([
      { oid: LOCATION, type: 'OctetString', value: Uint8Array.from(Buffer.from('attic')) },
      { oid: `${sysLocation.oid}.1`, type: 'NoSuchInstance', value: null },
    ]);
    expect(await client.getNext([sysLocation.oid])).toMatchObject([{ oid: LOCATION }]);
    expect(await client.getBulk(['.1', ifTable.oid], { nonRepeaters: 1, maxRepetitions: 3 })).toHaveLength(4);
    const [loopback] = await client.table(ifTable, { columns: ['ifDescr', 'ifType'] });
    expect(loopback).toEqual({ ifIndex: 1, ifDescr: 'lo', ifType: 'softwareLoopback' });
  });

  test('set, whose error names the varbind', async () => {
    const client = ask({ user: userOf() });
    const contact = { oid: CONTACT, type: 'DisplayString', value: 'ops' } as const;
    await client.set([contact]);
    expect(await snmpd.snmp.value(CONTACT)).toBe('STRING: "ops"');
    const refused = client.set([contact, { ...contact, oid: LOCATION }]);
    await expect(refused).rejects.toMatchObject({ code: 'notWritable', oid: LOCATION, index: 1 });
  });

  test('follows an agent whose boots go up, go back, and whose engine ID changes', async () => {
    const port = await freePort();
    const client = open({ address: `127.0.0.1:${port}`, user: userOf() });
    for (const [id, boots] of [
      [1, 5],
      [1, 9],
      [1, 2],
      [2, 2],
    ]) {
      const identity = `exactEngineID 0x800000000${id}\noldEngineID 0x800000000${id}\nengineBoots ${boots}`;
      const agent = await startSnmpd(`${identity}\n${createUser('SHA', 'AES')}rouser SHA+AES`, port);
      onTestFinished(agent.dispose);
      expect(await client.scalar({ oid: '.1.3.6.1.6.3.10.2.1.2', type: 'Integer32' })).toBe(boots + 1);
      await agent.stop('SIGKILL');
    }
  });
});

describe.skipIf(lacksProgram('snmptrapd', 'snmptrapd'))('the client against snmptrapd', () => {
  let trapd: Snmptrapd;
  beforeAll(async () => {
    trapd = await startSnmptrapd(createUser('SHA', 'AES') + createUser('SHA', 'AES', '-e 0x8000000007'));
  });
  afterAll(() => trapd.dispose());

  test.each([
    ['TRAP, SNMP v1, community c', 'trap', { version: '1', community: 'c' }],
    ['TRAP2, SNMP v2c, community c', 'trap', { community: 'c' }],
    ['INFORM, SNMP v2c, community c', 'inform', { community: 'c' }],
    ['TRAP2, SNMP v3, user SHA+AES, context lab', 'trap', { user: userOf(), engineId: '8000000007', context: 'lab' }],
    ['INFORM, SNMP v3, user SHA+AES', 'inform', { user: userOf() }],
  ])('%s', async (security, method, options) => {
    await open({ address: trapd.address, ...options })[method](TRAP, [{ oid: '.1.3.9', type: 'Gauge32', value: 5 }]);
    expect((await trapd.received(security))[0].varbinds.at(-1)).toBe('.1.3.9 = Gauge32: 5');
  });

  test('a typed notification as an SNMPv1 trap', async () => {
    const client = open({ address: trapd.address, version: '1', community: 'typed' });
    await client.trap(linkDown, { ifIndex: 3, ifAdminStatus: 'up', ifOperStatus: 'down' });
    const [trap] = await trapd.received('typed');
    expect(trap).toMatchObject({ generic: '2', agent: '127.0.0.1', enterprise: '.1.3.6.1.6.3.1.1.5' });
    expect(trap.varbinds[2]).toBe('.1.3.6.1.2.1.2.2.1.8.3 = INTEGER: 2');
  });
});

describe.skipIf(lacksSnmpTools())('the receiver against snmptrap', () => {
  const V3 = ['-v3', '-u', 'SHA+AES', '-l', 'priv', '-a', 'SHA', '-A', 'maplesyrup', '-x', 'AES', '-X', 'other secret'];

  async function listen(transport = 'udp', handle = () => {}) {
    const address = `${transport}:127.0.0.1:${await freePort()}`;
    const heard: Notification[] = [];
    const logged: string[] = [];
    const receiver = await receiveNotifications({
      address,
      communities: ['c'],
      users: [userOf() as any],
      log: loggerFrom((_, message) => logged.push(message)),
      onNotification: (notification) => (handle(), heard.push(notification)),
    });
    onTestFinished(receiver.close);
    const env = netSnmpEnvironment(scratchFolder());
    const send = (flags: string[], rest = ['42', TRAP]) =>
      run('snmptrap', [...flags, address, ...rest, '.1.3.9', 'i', '5'], { env });
    return { heard, logged, send };
  }

  test.each([
    [['-v2c', '-c', 'c'], 'udp', { kind: 'trap', version: '2c', community: 'c' }],
    [['-v2c', '-c', 'c', '-Ci'], 'tcp', { kind: 'inform', version: '2c' }],
    [[...V3, '-e', '0x8000000007', '-n', 'lab'], 'udp', { kind: 'trap', user: 'SHA+AES', context: 'lab' }],
    [[...V3, '-Ci'], 'udp', { kind: 'inform', version: '3', user: 'SHA+AES' }],
  ])('%j over %s', async (flags, transport, expected) => {
    const { heard, send } = await listen(transport);
    expect((await send(flags)).code).toBe(0);
    const varbinds = [{ oid: '.1.3.9', type: 'Integer32', value: 5 }];
    await expect
      .poll(() => heard[0])
      .toMatchObject({ oid: TRAP, uptime: 42, from: '127.0.0.1', varbinds, ...expected });
  });

  test('an SNMPv1 trap is translated', async () => {
    const { heard, send } = await listen();
    await send(['-v1', '-c', 'c'], ['.1.3.6.1.4.1.8072.9999', '10.1.2.3', '6', '7', '42']);
    await expect.poll(() => heard[0]).toMatchObject({ oid: TRAP, version: '1', agentAddress: '10.1.2.3', uptime: 42 });
  });

  test('refuses strangers, a lowered level and a clock that goes back, and says why', async () => {
    const { heard, logged, send } = await listen();
    const sender = [...V3, '-e', '0x8000000007'];
    await send([...sender, '-Z', '5,1000']);
    await send(['-v2c', '-c', 'other']);
    await send([...sender, '-A', 'not this one']);
    await send([...sender, '-l', 'noauth']);
    await send([...sender, '-Z', '4,1000']);
    await expect.poll(() => logged.join('\n')).toMatch(/community[^]*wrong auth[^]*level[^]*gone back/);
    expect(heard).toHaveLength(1);
  });

  test('an inform whose handler fails is not acknowledged, and comes again', async () => {
    let calls = 0;
    const { heard, send } = await listen('udp', () => {
      if (++calls === 1) throw new Error('database is away');
    });
    expect((await send(['-v2c', '-c', 'c', '-Ci', '-t', '0.2', '-r', '50'])).code).toBe(0);
    expect(heard.length).toBeGreaterThan(0);
  });
});
