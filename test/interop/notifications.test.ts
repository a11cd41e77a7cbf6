import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import {
  snmpNotifyFilterProfileTable,
  snmpNotifyFilterTable,
  snmpNotifyTable,
} from '../../mibs/snmp-notification-mib.js';
import { snmpTargetAddrTable, snmpTargetParamsTable } from '../../mibs/snmp-target-mib.js';
import { fakeAgent } from '../client/fake-agent.js';
import { OPEN_ACCESS, startDaemon, type TestDaemon } from '../support/daemon.js';
import { type Snmptrapd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { freePort } from '../support/ports.js';
import { run } from '../support/process.js';
import { lacksIpv6, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

const ENGINE = '0x8000000001020304';
const ROOT = '.1.3.6.1.4.1.8072.9999';
const COLD_START = 'OID: .1.3.6.1.6.3.1.1.5.1';
const AUTHENTICATION_FAILURE = '.1.3.6.1.6.3.1.1.5.5';
const AUTHEN_TRAPS = '.1.3.6.1.2.1.11.30.0';
const KEYS = 'SHA-256 maplesyrup AES pancakes1';
const SECRETS = '-l authPriv -a SHA-256 -A maplesyrup -x AES -X pancakes1';
/** Has the daemon's look-ups of one name fail and of any other never end, without asking a real resolver. */
const BROKEN_DNS = `import dns from 'node:dns/promises';
  import { syncBuiltinESMExports } from 'node:module';
  dns.lookup = (host) => new Promise((_, reject) => host === 'gone.invalid' && reject(Object.assign(new Error(), { code: 'ENOTFOUND' })));
  dns.Resolver = class { resolve4 = async () => [] };
  syncBuiltinESMExports();`;

/** Net-SNMP's agentxtrap is the subagent. */
async function notify(daemon: TestDaemon, number: number, ...rest: string[]) {
  const args = ['-x', daemon.socket, `${ROOT}.0.${number}`, ...rest];
  expect((await run('agentxtrap', args, { env: netSnmpEnvironment(daemon.folder) })).code).toBe(0);
}

const arcs = (text: string) => [...Buffer.from(text)].join('.');
const cells = (table, index: string, columns: Record<number, [string, string | number]>) =>
  Object.entries(columns).flatMap(([id, typed]) => [`${table.oid}.1.${id}.${index}`, ...typed]);

describe.skipIf(lacksProgram('snmptrapd', 'snmptrapd') || lacksSnmpTools())('notifications to snmptrapd', () => {
  let trapd: Snmptrapd;
  beforeAll(async () => {
    const senders = ['given', 'known', 'managed'].map((name) => `createUser -e ${ENGINE} ${name} ${KEYS}`);
    trapd = await startSnmptrapd([...senders, `createUser informer ${KEYS}`].join('\n'));
  });
  afterAll(() => trapd.dispose());
  /** The numbers of the test's own notifications that a sink has had, once `last` is among them. */
  async function numbersAt(sink: string, last: number) {
    const numbers = () =>
      trapd
        .matching(sink)
        .flatMap(({ line }) => /9999\.0\.(\d+)/.exec(line)?.[1] ?? [])
        .map(Number);
    await expect.poll(numbers, { timeout: 30_000 }).toContain(last);
    return numbers();
  }

  test("every kind of sink gets coldStart, a subagent's notification, restart and shutdown", async () => {
    const config = `exactEngineID ${ENGINE}
      createUser known ${KEYS}
      trapcommunity one
      v1trapaddress 10.9.8.7
      [snmp] clientaddr 127.0.0.5
      trapsink ${trapd.address}
      trap2sink -s 127.0.0.6 127.0.0.1 two ${trapd.port}
      informsink tcp:${trapd.address} three
      trapsess -v2c -c four ${trapd.socket}
      trapsess -v3 -u given ${SECRETS} ${trapd.address}
      trapsess -v3 -u known -l authPriv ${trapd.address}
      trapsess -Ci -v3 -u informer ${SECRETS} ${trapd.address}`;
    const daemon = await startDaemon({ config });
    await notify(daemon, 1, `${ROOT}.1.0`, 's', 'hello');
    await notify(daemon, 2, `${ROOT}.2.0`, 'C', '5');
    await daemon.waitForLog(/did not reach internal0 .*Counter64/);
    expect(await daemon.snmp.value('.1.3.6.1.2.1.11.29.0')).toBe('Counter32: 20');
    expect((await daemon.snmp.walk('.1.3.6.1.6.3')).stdout + daemon.log()).not.toMatch(
      /\b(two|three|four|maplesyrup)\b/,
    );
    await daemon.reload();
    await daemon.stop();

    expect(await trapd.received('TRAP, SNMP v1, community one', 4)).toMatchObject([
      {
        generic: '0',
        enterprise: '.1.3.6.1.4.1.8072.3.2.10',
        agent: '10.9.8.7',
        transport: expect.stringContaining('127.0.0.5'),
      },
      { generic: '6', enterprise: ROOT, specific: '.1', varbinds: [`${ROOT}.1.0 = STRING: "hello"`] },
      { enterprise: '.1.3.6.1.4.1.8072.4', specific: '.3' },
      { enterprise: '.1.3.6.1.4.1.8072.4', specific: '.2' },
    ]);
    expect(trapd.matching('community two')[0].transport).toContain('127.0.0.6');
    for (const sink of [
      'TRAP2, SNMP v2c, community two',
      'INFORM, SNMP v2c, community three',
      'TRAP2, SNMP v2c, community four',
      'TRAP2, SNMP v3, user given',
      'TRAP2, SNMP v3, user known',
      'INFORM, SNMP v3, user informer',
    ]) {
      await trapd.received(sink, 5);
      const oids = new Set(trapd.matching(sink).map(({ varbinds }) => varbinds[1].split(' = ')[1]));
      const own = [`${ROOT}.0.1`, `${ROOT}.0.2`, '.1.3.6.1.4.1.8072.4.0.3', '.1.3.6.1.4.1.8072.4.0.2'];
      expect(oids, sink).toEqual(new Set([COLD_START, ...own.map((oid) => `OID: ${oid}`)]));
    }
  });

  test('dead and unresolvable sinks delay nothing, and an inform reaches a receiver that comes late', async () => {
    const silent = await fakeAgent();
    const port = await freePort();
    const config = `trap2sink gone.invalid x
      informsink slow.invalid x
      trapsess -Ci -c x -t 0.05 -r 2 ${silent.address}
      trapsess -Ci -c late -t 0.1 -r 1000 tcp:127.0.0.1:${port}
      trap2sink ${trapd.address} alive`;
    const env = { NODE_OPTIONS: `--import ${join(scratchFolder({ 'dns.mjs': BROKEN_DNS }), 'dns.mjs')}` };
    const daemon = await startDaemon({ config, env });
    await trapd.received('community alive');
    await daemon.waitForLog(/gone.invalid.*host name is not known/);
    await daemon.waitForLog(/in 3 attempts of 50 ms/);
    await daemon.reload();
    const late = await startSnmptrapd('', port);
    onTestFinished(late.dispose);
    await late.received(COLD_START);
    expect(await daemon.stop()).toBe(0);
  });

  test('filters and notify views narrow a sink, and a view for polling does not', async () => {
    const access = `rocommunity polled 127.0.0.1 .1.3.6.1.2.1.1
      com2sec viewer 127.0.0.1 viewed
      group viewers v2c viewer
      view some included ${ROOT}
      view some excluded ${ROOT}.0.1
      view some excluded ${ROOT}.5
      access viewers "" any noauth exact none none some`;
    const config = `notificationFilter f ${ROOT}.0 0x00 included
      notificationFilter f ${ROOT}.0.2 0x00 excluded
      notificationFilter f excluded ${ROOT}.6
      trap2sink -profile f ${trapd.address} filtered
      trap2sink ${trapd.address} viewed
      trap2sink ${trapd.address} polled`;
    const daemon = await startDaemon({ access, config });
    await notify(daemon, 1);
    await notify(daemon, 2);
    await notify(daemon, 3, `${ROOT}.5.0`, 'i', '1');
    await notify(daemon, 4, `${ROOT}.6.0`, 'i', '1');
    await notify(daemon, 5);
    expect(await numbersAt('community polled', 5)).toEqual([1, 2, 3, 4, 5]);
    expect(await numbersAt('community viewed', 5)).toEqual([2, 4, 5]);
    expect(await numbersAt('community filtered', 5)).toEqual([1, 3, 5]);
    expect(daemon.log()).toMatch(/internal1 .* is outside its notify view/);
  });

  test('a filter that excludes sysUpTime.0 passes nothing, and one that excludes snmpTrapOID.0 does', async () => {
    const config = `notificationFilter timeless ${ROOT} included
      notificationFilter timeless .1.3.6.1.2.1.1 excluded
      notificationFilter nameless ${ROOT} included
      notificationFilter nameless .1.3.6.1.6.3.1.1.4 excluded
      trap2sink -profile timeless ${trapd.address} timeless
      trap2sink -profile nameless ${trapd.address} nameless`;
    const daemon = await startDaemon({ config });
    await notify(daemon, 1);
    await notify(daemon, 2);
    expect(await numbersAt('community nameless', 2)).toEqual([1, 2]);
    expect(trapd.matching('community timeless')).toEqual([]);
  });

  test("an SNMPv1 trap has the agent's address, whatever snmpTrapAddress.0 says", async () => {
    const daemon = await startDaemon({ config: `v1trapaddress 10.9.8.7\ntrapsink ${trapd.address} origin` });
    await notify(daemon, 1, '.1.3.6.1.6.3.18.1.3.0', 'a', '10.2.2.2');
    expect(await trapd.received('IpAddress: 10.2.2.2')).toMatchObject([{ agent: '10.9.8.7' }]);
  });

  test('snmpEnableAuthenTraps is writable and lasts, unless authtrapenable sets it; the traps are limited', async () => {
    const options = { config: `trap2sink ${trapd.address} guard`, folder: scratchFolder(), port: await freePort() };
    const stranger = (daemon) => daemon.snmp.with('-c', 'wrong', '-t', '0.001', '-r', '199').get(AUTHEN_TRAPS);
    const sent = async (daemon) => Number((await daemon.snmp.value('.1.3.6.1.2.1.11.29.0')).split(' ')[1]);
    const first = await startDaemon(options);
    await stranger(first);
    expect(await sent(first)).toBe(1);
    expect((await first.writer.set(AUTHEN_TRAPS, 'i', 1)).code).toBe(0);
    await first.stop('SIGKILL');

    const second = await startDaemon(options);
    await stranger(second);
    await trapd.received(AUTHENTICATION_FAILURE, 10);
    expect(await sent(second)).toBeLessThan(100);
    await second.reload({ config: 'authtrapenable 2' });
    expect(await second.snmp.value(AUTHEN_TRAPS)).toBe('INTEGER: 2');
    expect((await second.writer.set(AUTHEN_TRAPS, 'i', 1)).stderr).toContain('notWritable');
  });

  test('targets and filters made over SNMP work, obey access control, and last', async () => {
    const access = `${OPEN_ACCESS}
      com2sec station 127.0.0.1 made
      group stations v2c station
      view own included ${ROOT}
      access stations "" any noauth exact none none own
      rouser managed priv`;
    const config = `exactEngineID ${ENGINE}\ncreateUser managed ${KEYS}\ntrap2sink -name fixed ${trapd.address} secret`;
    const options = { access, config, folder: scratchFolder(), port: await freePort() };
    const first = await startDaemon(options);
    const set = async (...args) => /Reason: (\w+)/.exec((await first.writer.set(...args)).stderr)?.[1] ?? 'done';
    const where = `7f000001${trapd.port.toString(16).padStart(4, '0')}`;
    const address = (name, params, changes = {}) =>
      cells(snmpTargetAddrTable, arcs(name), {
        2: ['o', '.1.3.6.1.6.1.1'],
        3: ['x', where],
        6: ['s', 'x t'],
        7: ['s', params],
        9: ['i', 4],
        ...changes,
      });
    const params = (name, version, model, level) =>
      cells(snmpTargetParamsTable, arcs(name), {
        2: ['i', version],
        3: ['i', model],
        4: ['s', name],
        5: ['i', level],
        7: ['i', 4],
      });

    expect(
      await set(
        ...[address('a', 'station'), address('b', 'managed'), address('c', 'nobody'), address('d', 'fixed')].flat(),
        ...[params('station', 1, 2, 1), params('managed', 3, 3, 3), params('nobody', 1, 2, 1)].flat(),
        ...cells(snmpNotifyTable, arcs('n'), { 2: ['s', 't'], 5: ['i', 4] }),
        ...cells(snmpNotifyFilterProfileTable, arcs('station'), { 1: ['s', 'p'], 3: ['i', 4] }),
        ...cells(snmpNotifyFilterTable, `1.${arcs('p')}${ROOT}.0.7`, { 5: ['i', 4] }),
        ...cells(snmpTargetAddrTable, arcs('half'), { 9: ['i', 5] }),
      ),
    ).toBe('done');
    expect(await set(...address('e', 'x', { 3: ['x', '7f'] }))).toBe('inconsistentValue');
    expect(await set(...address('e', 'x', { 2: ['o', '.1.3.6.1.2.1.100.1.13'] }))).toBe('wrongValue');
    expect(await set(...address('e', 'x', { 6: ['s', 'a  b'] }))).toBe('wrongValue');
    expect(await set(...params('e', 1, 3, 3))).toBe('inconsistentValue');
    expect(await set(...cells(snmpTargetAddrTable, arcs('a'), { 3: ['x', '7f0000010001'] }))).toBe('inconsistentValue');
    expect(await set(...cells(snmpTargetAddrTable, arcs('fixed'), { 4: ['i', 1] }))).toBe('notWritable');
    const tables = async ({ snmp }) => [await snmp.walk('.1.3.6.1.6.3.12.1.2'), await snmp.walk('.1.3.6.1.6.3.13')];
    const before = await tables(first);
    await first.stop('SIGKILL');

    const second = await startDaemon(options);
    expect(await tables(second)).toEqual(before);
    await notify(second, 6);
    await notify(second, 7);
    expect(await numbersAt('community made', 7)).toEqual([7]);
    expect(await numbersAt('user managed', 7)).toEqual([6, 7]);
    expect(await numbersAt('community secret', 7)).toEqual([6, 7]);
    expect(second.log()).toMatch(/did not reach c .*in no group/);

    await second.writer.set(...cells(snmpTargetAddrTable, arcs('b'), { 9: ['i', 6] }));
    await notify(second, 8);
    await numbersAt('community secret', 8);
    expect(await numbersAt('user managed', 7)).toEqual([6, 7]);
  });
});

describe.skipIf(lacksProgram('snmptrapd', 'snmptrapd') || lacksSnmpTools() || lacksIpv6())(
  'notifications over IPv6',
  () => {
    let trapd: Snmptrapd;
    beforeAll(async () => {
      const users = `createUser -e ${ENGINE} given ${KEYS}\ncreateUser informer ${KEYS}`;
      trapd = await startSnmptrapd(users, undefined, { ipv6: true });
      return trapd.dispose;
    });

    test('reach every kind of sink, whatever the source address for IPv4 is', async () => {
      const where = `[::1]:${trapd.port}`;
      const config = `exactEngineID ${ENGINE}
      [snmp] clientaddr 127.0.0.5
      trapsink udp6:${where} one
      trap2sink -s ::1 udp6:[::1] two ${trapd.port}
      informsink ${where} three
      informsink tcp6:${where} four
      trapsess -v3 -u given ${SECRETS} udp6:${where}
      trapsess -Ci -v3 -u informer ${SECRETS} udp6:${where}`;
      const daemon = await startDaemon({ config });
      for (const [sink, transport] of [
        ['TRAP, SNMP v1, community one', 'UDP'],
        ['TRAP2, SNMP v2c, community two', 'UDP'],
        ['INFORM, SNMP v2c, community three', 'UDP'],
        ['INFORM, SNMP v2c, community four', 'TCP'],
        ['TRAP2, SNMP v3, user given', 'UDP'],
        ['INFORM, SNMP v3, user informer', 'UDP'],
      ]) {
        expect((await trapd.received(sink))[0].transport, sink).toContain(`${transport}/IPv6: [::1]`);
      }
      expect(trapd.matching('community one')[0]).toMatchObject({ generic: '0', agent: '0.0.0.0' });
      await daemon.stop();
      // An inform whose acknowledgement was not heard would be given up here.
      expect(daemon.log()).not.toMatch(/did not reach|gave up/);
    });

    test('reach a target made over SNMP, with the community of a com2sec6 line', async () => {
      const access = `${OPEN_ACCESS}
      com2sec station default old
      com2sec6 station ::1 made
      group stations v2c station
      access stations "" any noauth exact none none _all_`;
      const daemon = await startDaemon({ access });
      const where = '1'.padStart(32, '0') + trapd.port.toString(16).padStart(4, '0');
      const { code } = await daemon.writer.set(
        ...cells(snmpTargetAddrTable, arcs('a'), {
          2: ['o', '.1.3.6.1.2.1.100.1.2'],
          3: ['x', where],
          6: ['s', 't'],
          7: ['s', 'p'],
          9: ['i', 4],
        }),
        ...cells(snmpTargetParamsTable, arcs('p'), {
          2: ['i', 1],
          3: ['i', 2],
          4: ['s', 'station'],
          5: ['i', 1],
          7: ['i', 4],
        }),
        ...cells(snmpNotifyTable, arcs('n'), { 2: ['s', 't'], 5: ['i', 4] }),
      );
      expect(code).toBe(0);
      await notify(daemon, 1);
      expect(await trapd.received(`${ROOT}.0.1`)).toMatchObject([
        { security: 'TRAP2, SNMP v2c, community made', transport: expect.stringContaining('UDP/IPv6: [::1]') },
      ]);
    });
  },
);
