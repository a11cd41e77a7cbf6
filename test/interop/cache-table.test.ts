import { describe, expect, onTestFinished, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { startProcess } from '../support/process.js';
import { lacksSnmpTools } from '../support/requirements.js';

const CACHE = '.1.3.6.1.4.1.8072.1.5';
const timeout = (oid: string) => `${CACHE}.3.1.2${oid}`;
const status = (oid: string) => `${CACHE}.3.1.3${oid}`;
const PROCESSES = '.1.3.6.1.2.1.25.4.2';
const INTERFACES = '.1.3.6.1.2.1.2.2';
const LOOPBACK_OCTETS = `${INTERFACES}.1.10.1`;

describe.skipIf(lacksSnmpTools())('nsCacheTable', () => {
  test('a Set changes how long one reading is used, and empties it', async () => {
    const { snmp, writer } = await startDaemon({ config: 'hostCacheTime 0', hostMibs: true });
    const isOctetsFresh = async () => (await snmp.value(LOOPBACK_OCTETS)) !== (await snmp.value(LOOPBACK_OCTETS));
    expect(await snmp.value(status(PROCESSES))).toBe('INTEGER: 3');
    await writer.set(timeout(PROCESSES), 'i', 3600);
    await snmp.get(`${PROCESSES}.1.2.1`);
    expect(await snmp.value(status(PROCESSES))).toBe('INTEGER: 4');
    const sleeper = startProcess('sleep', ['600']);
    onTestFinished(async () => void (await sleeper.stop()));
    const name = `${PROCESSES}.1.2.${sleeper.child.pid}`;
    expect(await snmp.value(name)).toMatch(/No Such Instance/);
    expect(await isOctetsFresh()).toBe(true);
    await writer.set(status(PROCESSES), 'i', 3);
    expect(await snmp.value(name)).toBe('STRING: "sleep"');

    await writer.set(timeout(INTERFACES), 'i', 3600);
    expect(await snmp.value(timeout(INTERFACES))).toBe('INTEGER: 3600');
    expect(await isOctetsFresh()).toBe(false);
    await writer.set(status(INTERFACES), 'i', 2);
    expect(await isOctetsFresh()).toBe(true);

    expect((await writer.set(timeout(INTERFACES), 'i', 86_401)).stderr).toContain('wrongValue');
    expect((await writer.set(status(INTERFACES), 'i', 4)).stderr).toContain('wrongValue');
    expect((await writer.set(timeout('.1.3.6'), 'i', 1)).stderr).toContain('noCreation');
  });
});
