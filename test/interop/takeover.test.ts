import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';
import { asUser, ENGINE_BOOTS, ENGINE_ID, ping, WELCOME } from '../support/v3.js';

const ACCESS = ['rocommunity public 127.0.0.1', ...['admin', 'made', '"né e"', 'late'].map((name) => `rwuser ${name}`)];
const VIEWED = ['view v included .1.3.6.1.2.1.1', 'rocommunity viewed 127.0.0.1 -V v'];
const ADMIN = 'createUser admin SHA-256 first-secret AES first-secret';

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd'))('taking over from snmpd', () => {
  it('goes on with its engine ID, boots, users and exclusions, once, and leaves its file alone', async () => {
    const once = 'createUser "né e" MD5 cisco-secret AES-256-C cisco-secret';
    const folder = scratchFolder({ 'old.conf': [...ACCESS, ...VIEWED, ADMIN, once, ''].join('\n') });
    const target = `udp:127.0.0.1:${await freePort()}`;
    const env = { ...netSnmpEnvironment(folder), SNMP_PERSISTENT_DIR: join(folder, 'state') };
    const args = ['-f', '-Lo', '-C', '-c', join(folder, 'old.conf'), '-I', '-smux', target];
    const snmpd = startProcess(findProgram('snmpd')!, args, { env });
    onTestFinished(async () => void (await snmpd.stop()));
    await snmpd.waitForLog(/NET-SNMP version/);
    const old = { snmp: snmpTools(target, folder) };
    const engineId = await old.snmp.value(ENGINE_ID);
    const snmpusm = asUser(old, 'admin', 'first-secret').tool('snmpusm');
    await snmpusm('create', 'made', 'admin');
    await snmpusm('passwd', 'first-secret', 'made-secret', 'made');
    await asUser(old, 'admin', 'first-secret').with('-Ce').tool('snmpvacm')(
      'createView',
      'v',
      '.1.3.6.1.2.1.1.5',
      'ff',
    );
    await snmpd.stop();
    const file = join(folder, 'state/snmpd.conf');
    appendFileSync(file, 'createUser late SHA-256 "late-secret" AES\nusmUser 1 3 broken\n');
    const content = readFileSync(file);

    const options = { folder, access: [...ACCESS, ...VIEWED].join('\n'), config: ADMIN.replaceAll('first', 'second') };
    const daemon = await startDaemon(options);
    expect(await daemon.snmp.value(ENGINE_ID)).toBe(engineId);
    expect(await daemon.snmp.value(ENGINE_BOOTS)).toBe('INTEGER: 2');
    expect(await ping(asUser(daemon, 'admin', 'second-secret'))).toBe(WELCOME);
    expect(await ping(asUser(daemon, 'admin', 'first-secret'))).toMatch(/Authentication failure/);
    expect(await ping(asUser(daemon, 'made', 'made-secret'))).toBe(WELCOME);
    expect(await ping(asUser(daemon, 'né e', 'cisco-secret', 'MD5', 'AES-256-C'))).toBe(WELCOME);
    expect(await ping(asUser(daemon, 'late', 'late-secret'))).toBe(WELCOME);
    expect(daemon.log()).toMatch(/agentxd.conf:\d+: snmpd had stored other keys/);
    expect(daemon.log()).toMatch(/snmpd.conf:\d+: not taken over: the line is incomplete/);

    await asUser(daemon, 'admin', 'second-secret').tool('snmpusm')('delete', 'made');
    await daemon.stop();
    const again = await startDaemon({ ...options, config: '' });
    expect(await again.snmp.value(ENGINE_BOOTS)).toBe('INTEGER: 3');
    expect(await ping(asUser(again, 'made', 'made-secret'))).toMatch(/Unknown user name/);
    expect(await ping(asUser(again, 'admin', 'first-secret'))).toMatch(/Unknown user name/);
    expect(await again.snmp.with('-c', 'viewed').value('.1.3.6.1.2.1.1.3.0')).toMatch(/Timeticks/);
    expect(await again.snmp.with('-c', 'viewed').value('.1.3.6.1.2.1.1.5.0')).toMatch(/No Such Object/);
    expect(readFileSync(file)).toEqual(content);
  });
});
