import { beforeAll, describe, expect, it } from 'vitest';
import { startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { asUser, ENGINE_BOOTS, ENGINE_ID, ping, WELCOME } from '../support/v3.js';

const AUTH = ['MD5', 'SHA', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512'];
const PRIV = ['DES', 'AES', 'AES-192', 'AES-256', 'AES-192-C', 'AES-256-C'];
const PAIRS = AUTH.flatMap((auth) => PRIV.map((priv) => [auth, priv]));
const ENGINE = '0x000000000000000000000002';
const LONG_TEXT = 'long '.repeat(50);
const SYS_DESCR = '.1.3.6.1.2.1.1.1.0';
const usmStats = (arc: number) => `.1.3.6.1.6.3.15.1.1.${arc}.0`;

describe.skipIf(lacksSnmpTools())("SNMPv3 with Net-SNMP's tools", () => {
  let daemon: TestDaemon;
  beforeAll(async () => {
    daemon = await startSharedDaemon({
      config: [
        `exactEngineID ${ENGINE}`,
        `sysDescr ${LONG_TEXT}`,
        ...PAIRS.map(
          ([a, p]) => `createUser ${a}/${p} ${a} auth-passphrase ${p} priv-passphrase\nrouser ${a}/${p} priv`,
        ),
        'createUser master MD5 -m 0x9faf3283884e92834ebc9847d8edd963 AES-256-C\nrouser master priv',
        'createUser local SHA -l 0x6695febc9288e36282235fc7151f128497b38f3f AES\nrouser local priv',
        'createUser secure SHA-256 maplesyrup AES\nrouser secure priv',
        'createUser signed SHA-256 maplesyrup\nrouser signed auth',
        'createUser open\nrouser open noauth',
        'createUser -e 0x8000000001020304 remote SHA-256 maplesyrup AES\nrouser remote',
        'createUser "a \\"b\\" é" SHA-256 "pass phrase #1" AES\nrouser a\\ \\"b\\"\\ é',
      ].join('\n'),
    });
    return daemon.dispose;
  });
  const counter = async (oid: string) => Number((await daemon.snmp.value(oid)).replace('Counter32: ', ''));

  it.each(PAIRS)('serves %s with %s, in short and long messages', async (auth, priv) => {
    const tools = asUser(daemon, `${auth}/${priv}`, 'auth-passphrase', auth, priv).with('-X', 'priv-passphrase');
    expect(await ping(tools)).toBe(WELCOME);
    const { lines } = await tools.get(...Array(40).fill(SYS_DESCR));
    expect(lines).toEqual(Array(40).fill(`${SYS_DESCR} = STRING: "${LONG_TEXT.trim()}"`));
  });

  it('takes master and localized keys', async () => {
    expect(await ping(asUser(daemon, 'master', 'maplesyrup', 'MD5', 'AES-256-C'))).toBe(WELCOME);
    expect(await ping(asUser(daemon, 'local', 'maplesyrup', 'SHA'))).toBe(WELCOME);
  });

  it('serves the lower security levels', async () => {
    expect(await ping(asUser(daemon, 'signed', 'maplesyrup').with('-l', 'authNoPriv'))).toBe(WELCOME);
    expect(await ping(daemon.snmp.with('-v3', '-u', 'open', '-l', 'noAuthNoPriv'))).toBe(WELCOME);
  });

  it('reads a quoted name and an escaped one alike', async () => {
    expect(await ping(asUser(daemon, 'a "b" é', 'pass phrase #1'))).toBe(WELCOME);
  });

  it.each([
    ['an unknown user', ['-u', 'nobody'], /Unknown user name/, usmStats(3)],
    ["another engine's user", ['-u', 'remote'], /Unknown user name/, usmStats(3)],
    ['a wrong passphrase', ['-A', 'not-the-one'], /Authentication failure/, usmStats(5)],
    ['a wrong hash', ['-a', 'SHA-512'], /Authentication failure/, usmStats(5)],
    ['privacy for a user with none', ['-u', 'signed'], /Unsupported security level/, usmStats(1)],
    ['an unknown context', ['-n', 'nowhere'], /Bad context/, undefined],
    // The tools have this odd wording for snmpUnknownPDUHandlers.
    ["another engine's context", ['-E', '0x8000000001020304'], /Bad version/, '.1.3.6.1.6.3.11.2.1.3.0'],
    ['a lowered security level', ['-l', 'authNoPriv'], /authorizationError/, undefined],
    ['no security at all', ['-l', 'noAuthNoPriv'], /authorizationError/, undefined],
  ])('refuses %s', async (_, flags, complaint, oid) => {
    const before = oid && (await counter(oid));
    expect(await ping(asUser(daemon, 'secure', 'maplesyrup').with(...flags))).toMatch(complaint);
    if (oid) expect(await counter(oid)).toBe(Number(before) + 1);
  });

  it('counts and logs a wrong privacy passphrase, which gets no answer', async () => {
    const parseErrors = '.1.3.6.1.2.1.11.6.0';
    const before = await counter(parseErrors);
    const tools = asUser(daemon, 'secure', 'maplesyrup').with('-X', 'not-the-one', '-e', ENGINE, '-Z', '1,1');
    expect(await ping(tools.with('-t', '0.2'))).toMatch(/Timeout/);
    await daemon.waitForLog(/from 127.0.0.1 as "secure": wrong privacy passphrase/);
    expect(await counter(parseErrors)).toBe(before + 1);
  });

  it('brings a manager with a stale clock up to date', async () => {
    const before = await counter(usmStats(2));
    expect(await ping(asUser(daemon, 'secure', 'maplesyrup').with('-e', ENGINE, '-Z', '0,500', '-r', '1'))).toBe(
      WELCOME,
    );
    expect(await counter(usmStats(2))).toBe(before + 1);
  });

  it('serves its identity', async () => {
    expect(await daemon.snmp.value(ENGINE_ID)).toBe(`Hex-STRING: ${'00 '.repeat(11)}02`);
    expect(await daemon.snmp.value(ENGINE_BOOTS)).toBe('INTEGER: 1');
  });

  it('warns once of weak protocols, and logs no secret', () => {
    expect(daemon.log().match(/are weak/g)).toHaveLength(1);
    expect(daemon.log()).not.toMatch(/maplesyrup|-passphrase|9faf3283|6695febc/);
  });
});
