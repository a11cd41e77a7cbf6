import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lacksSmilint, smilint } from '../protocol/smi/smilint.js';
import { agentxd, statusOf } from '../support/admin.js';
import { startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { run, startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools, sharedMibs } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const PLAYPEN = '.1.3.6.1.4.1.8072.9999.9999';

/** Infers a MIB, pastes the printed line into a daemon, and gives what Net-SNMP makes of a walk with that MIB. */
async function served(name: string, ...source: string[]) {
  const file = join(scratchFolder(), `${name}.txt`);
  const { stdout: config, stderr } = await agentxd(['mib', 'infer', '--oid', `${PLAYPEN}.1`, '-o', file, ...source]);
  expect(stderr).not.toMatch(/is left out|costs its row|several values|is rounded/);
  expect(smilint(3, file)).toEqual([]);
  const daemon = await startDaemon({ config });
  const snmp = daemon.snmp.with('-M', sharedMibs, '-m', file, '-OsQU');
  await expect.poll(async () => (await snmp.bulkWalk(PLAYPEN)).lines.length).toBeGreaterThan(1);
  const walk = await snmp.bulkWalk(PLAYPEN);
  expect(walk.stderr).toBe('');
  expect(walk.stdout).not.toContain('Wrong Type');
  expect((await statusOf(daemon)).sources).toMatchObject([{ failures: 0, outcome: 'ok' }]);
  return new Map(walk.lines.map((line) => line.split(/ = ?/) as [string, string]));
}

const printedBy = async (program: string, ...args: string[]) => JSON.parse((await run(program, args)).stdout);

describe.skipIf(lacksSnmpTools() || lacksSmilint())('sources with real output', () => {
  test.skipIf(lacksProgram('prometheus-node-exporter', 'prometheus-node-exporter'))('node_exporter', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const exporter = startProcess('prometheus-node-exporter', [`--web.listen-address=${address}`]);
    onTestFinished(async () => void (await exporter.stop()));
    await exporter.waitForLog(/Listening on/);
    const values = await served('NODE-MIB', `http://${address}/metrics`);

    const page = await (await fetch(`http://${address}/metrics`)).text();
    const onPage = (name: string) => Number(new RegExp(`^${name} (.*)`, 'm').exec(page)![1]);
    expect(Number(values.get('nodeMemoryMemTotalBytes.0'))).toBe(onPage('node_memory_MemTotal_bytes'));
    expect(Number(values.get('nodeBootTimeSeconds.0'))).toBe(onPage('node_boot_time_seconds'));
    expect(values.get('nodeLoad1.0')).toMatch(/^\d*\.\d{3}$/);
    expect(values.get('nodeCpuSecondsTotal."0"."user"')).toMatch(/^\d+0000000$/);
    expect(values.get('nodeUnameInfoSysname.0')).toBe('Linux');
    expect(values.size).toBeGreaterThan(page.match(/^\w/gm)!.length * 0.95);
  });

  test.skipIf(lacksProgram('lsblk', 'util-linux'))('lsblk --json', async (context) => {
    const { blockdevices } = await printedBy('lsblk', '--json', '--bytes');
    if (blockdevices.length === 0) context.skip('this host shows no block device');
    const values = await served('BLK-MIB', '-exec', 'lsblk', '--json', '--bytes');
    for (const { name, size, ro } of blockdevices.flatMap((device: any) => [device, ...(device.children ?? [])])) {
      expect(values.get(`blkBlockdeviceSize."${name}"`)).toBe(String(size));
      expect(values.get(`blkBlockdeviceRo."${name}"`)).toBe(String(ro));
    }
  });

  test.skipIf(lacksProgram('ip', 'iproute2'))('ip -json', async () => {
    const command = [findProgram('ip')!, '-json', '-s', 'address', 'show', 'lo'] as const;
    const [{ mtu }] = await printedBy(...command);
    const values = await served('NET-MIB', '-exec', ...command);
    expect(values.get('netMtu."lo"')).toBe(String(mtu));
    expect(values.get('netFlags."lo"')).toContain('LOOPBACK,');
    expect(values.get('netStats64RxBytes."lo"')).toMatch(/^\d+$/);
    expect(values.get('netAddrInfoPrefixlen."lo"."127.0.0.1"')).toBe('8');
  });
});
