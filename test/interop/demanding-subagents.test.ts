import { describe, expect, onTestFinished, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { OPEN_ACCESS, startDaemon } from '../support/daemon.js';
import { startPeer } from '../support/peers.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { buildC, lacksLibnetsnmp } from '../support/table-subagent.js';

const ROOT = '.1.3.6.1.4.1.8072.9999.9999.7';

async function start(...context: string[]) {
  const daemon = await startDaemon({ access: `${OPEN_ACCESS}\nrwcommunity lab 127.0.0.1 .1 lab` });
  await startPeer(daemon, buildC('demanding-subagent'), daemon.socket, ...context).waitForLog(/started/);
  return daemon;
}

describe.skipIf(lacksSnmpTools() || lacksLibnetsnmp())('a libnetsnmp subagent', () => {
  test('may take longer than the 1 s that it asks for, and requests that queue behind it wait their turn', async () => {
    const { snmp, writer, log } = await start();
    expect((await writer.set(`${ROOT}.3.1`, 'i', 5)).code).toBe(0);
    const values = await Promise.all([1, 2, 3, 4].map(() => snmp.value(`${ROOT}.3.1`)));
    expect(values).toEqual(Array(4).fill('INTEGER: 5'));
    expect(log()).not.toContain('did not answer');
  });

  test("is bulk-walked from a quick column into a slow one within a manager's usual patience", async () => {
    const { snmp } = await start();
    const { lines, stderr } = await snmp.with('-Cr100', '-t', '1', '-r', '5').bulkWalk(ROOT);
    expect(stderr).toBe('');
    expect(lines.filter((line) => line.includes('INTEGER'))).toHaveLength(300 + 45 + 2);
  });

  test('is not asked while it is still starting', async () => {
    const daemon = await startDaemon();
    const client = new Client({ address: `127.0.0.1:${daemon.port}`, community: 'public', timeoutMs: 20_000 });
    onTestFinished(() => client.close());
    const subagent = startPeer(daemon, buildC('demanding-subagent'), daemon.socket);
    const started = subagent.waitForLog(/started/);
    const isServed = async () => (await client.get([`${ROOT}.1.7`]))[0].value === 7;
    while (subagent.child.signalCode === null && !(await isServed()));
    await expect(started).resolves.toBeTruthy();
  });

  test('is read, walked and set in a named context', async () => {
    const lab = (await start('lab')).snmp.with('-c', 'lab');
    expect(await lab.value(`${ROOT}.1.7`)).toBe('INTEGER: 7');
    expect((await lab.bulkGet('-Cr3', `${ROOT}.1.9`)).lines).toEqual(
      [10, 11, 12].map((n) => `${ROOT}.1.${n} = INTEGER: ${n}`),
    );
    expect((await lab.set(`${ROOT}.4.1`, 'i', 9)).stderr).toBe('');
    expect(await lab.value(`${ROOT}.4.1`)).toBe('INTEGER: 9');
  });
});
