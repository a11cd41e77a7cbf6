import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startDaemon, type TestDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startPeer } from '../support/peers.js';
import { findProgram, lacks, lacksProgram, lacksRoot, lacksSnmpTools } from '../support/requirements.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { buildC, lacksLibnetsnmp } from '../support/table-subagent.js';

const PLAYPEN = '.1.3.6.1.4.1.8072.9999.9999';
const peer = (name: string) => join(import.meta.dirname, 'peers', name);

const served = ({ snmp }: TestDaemon, oid: string) => expect.poll(() => snmp.value(oid)).not.toMatch(/^No Such/);

/** Walks in every way, requires the same values each time, and gives them. */
async function agreedWalk({ snmp }: TestDaemon, root: string, steady = (line: string) => line) {
  const read = async (walk: typeof snmp.walk) => {
    const { code, stdout, stderr } = await walk(root);
    expect(code, stderr).toBe(0);
    const values = stdout
      .replace(/^End of MIB\n/m, '')
      .trim()
      .split(/\n(?=\.1\.)/);
    return values.filter((line) => !line.includes('No more variables')).map(steady);
  };
  const values = await read(snmp.walk);
  for (const repetitions of [1, 7, 50, 1000])
    expect(await read(snmp.with(`-Cr${repetitions}`).bulkWalk)).toEqual(values);
  expect(await read(snmp.with('-v1').walk)).toEqual(values.filter((line) => !line.includes('Counter64')));
  return values;
}

const nameAndType = (line: string) => /^\S+ = (\w+|"")/.exec(line)![0];

describe.skipIf(lacksSnmpTools())('walks by v1, v2c and bulk agree', () => {
  describe.skipIf(lacksLibnetsnmp())('for libnetsnmp', () => {
    const cells = (arc: number, rows: number) =>
      [1, 2, 3].flatMap((column) =>
        Array.from(
          { length: rows },
          (_, i) => `${PLAYPEN}.${arc}.1.${column}.${i + 1} = INTEGER: ${(i + 1) * 10 + column}`,
        ),
      );

    async function startTables(...tables: [arc: number, rows: number][]) {
      const daemon = await startDaemon();
      for (const [arc, rows] of tables) {
        startPeer(daemon, buildC('table-subagent'), daemon.socket, String(arc), String(rows));
        await served(daemon, `${PLAYPEN}.${arc}.1.1.1`);
      }
      return daemon;
    }

    test('across two subagents, which AGENTX-MIB shows', async () => {
      const daemon = await startTables([1, 150], [2, 3]);
      expect(await agreedWalk(daemon, PLAYPEN)).toEqual([...cells(1, 150), ...cells(2, 3)]);
      const { stdout } = await daemon.snmp.walk('.1.3.6.1.2.1.74');
      expect(stdout.match(/"Net-SNMP AgentX sub-agent"/g)).toHaveLength(2);
      expect(stdout).toContain(`OID: ${PLAYPEN}.2\n`);
      expect(daemon.log()).not.toContain('warning');
    });

    test('where another subagent has taken rows, so that searches start at an existing cell', async () => {
      const daemon = await startTables([1, 120]);
      const other = await (await connectScripted(daemon.socket)).open();
      const taken = [5, 119].flatMap((row) => [1, 2, 3].map((column) => `${PLAYPEN}.1.1.${column}.${row}`));
      other.serve(taken.map((name) => [name, 'int', -1]));
      for (const row of [5, 119]) await other.register(`${PLAYPEN}.1.1.1.${row}`, { range: [12, 3] });
      const expected = cells(1, 120).map((line) =>
        taken.includes(line.split(' ')[0]) ? line.replace(/\d+$/, '-1') : line,
      );
      expect(await agreedWalk(daemon, PLAYPEN)).toEqual(expected);
    });

    test('with non-repeaters, and repeaters that end at different times', async () => {
      const { snmp } = await startTables([1, 40], [2, 40]);
      const all = [...cells(1, 40), ...cells(2, 40)];
      const starts = [3, 50, 0, 110, 117, 130];
      const { lines } = await snmp.with('-Cn2', '-Cr60').bulkGet(...starts.map((i) => all[i].split(' ')[0]));
      const repetitions = Array.from({ length: 60 }, (_, n) => starts.slice(2).map((i) => all[i + n + 1]));
      expect(lines).toEqual([all[4], all[51], ...repetitions.flat()]);
    });

    test('with more repeaters than it answers at once', async () => {
      const { snmp } = await startTables([1, 60]);
      const all = cells(1, 60);
      const { lines } = await snmp.with('-Cr2').bulkGet(...all.slice(0, 110).map((line) => line.split(' ')[0]));
      expect(lines).toEqual([...all.slice(1, 111), ...all.slice(2, 112)]);
    });
  });

  test.skipIf(lacksProgram('snmpd', 'snmpd'))('for snmpd -X, whose Sets work too', async () => {
    const extend = 'extend three /usr/bin/seq 3\noverride -rw .1.3.6.1.4.1.8072.9999.1.0 integer 5\n';
    const daemon = await startDaemon({ files: { 'sub.conf': extend } });
    startPeer(
      daemon,
      findProgram('snmpd')!,
      '-f',
      '-Le',
      '-X',
      '-x',
      daemon.socket,
      '-C',
      '-c',
      join(daemon.folder, 'sub.conf'),
    );
    await served(daemon, '.1.3.6.1.4.1.8072.9999.1.0');
    await expect.poll(() => daemon.snmp.value('.1.3.6.1.4.1.8072.1.3.2.1.0')).toMatch(/^INTEGER: [1-9]/);
    expect((await agreedWalk(daemon, '.1.3.6.1.4.1.8072.1.3.2')).length).toBeGreaterThan(15);
    expect((await agreedWalk(daemon, '.1.3.6.1.2.1.2.2.1.2'))[0]).toBe('.1.3.6.1.2.1.2.2.1.2.1 = STRING: "lo"');
    // Counters move, so here the names and types must agree.
    for (const root of [
      '.1.3.6.1.2.1.2',
      '.1.3.6.1.2.1.31',
      '.1.3.6.1.2.1.5',
      '.1.3.6.1.2.1.25.2',
      '.1.3.6.1.4.1.2021.4',
    ]) {
      expect((await agreedWalk(daemon, root, nameAndType)).length).toBeGreaterThan(10);
    }
    expect((await daemon.writer.set('.1.3.6.1.4.1.8072.9999.1.0', 'i', 6)).code).toBe(0);
    expect(await daemon.snmp.value('.1.3.6.1.4.1.8072.9999.1.0')).toBe('INTEGER: 6');
    expect((await daemon.writer.set('.1.3.6.1.4.1.8072.9999.1.0', 's', 'x')).stderr).toContain('wrongType');
    expect(daemon.log()).not.toMatch(/out of range|does not increase|cannot be parsed/);
  });

  const lacksPyagentx = lacks(
    existsSync('/usr/lib/python3/dist-packages/pyagentx'),
    'apt-get install python3-pyagentx',
  );
  test.skipIf(lacksPyagentx)('for pyagentx, with several managers at once and a Set between', async () => {
    const daemon = await startDaemon();
    const subagent = startPeer(daemon, '/usr/bin/python3', peer('pyagentx_table.py'), daemon.socket, `${PLAYPEN}.3`);
    await served(daemon, `${PLAYPEN}.3.1.1`);
    const [values, again, set] = await Promise.all([
      agreedWalk(daemon, PLAYPEN),
      agreedWalk(daemon, PLAYPEN),
      daemon.writer.set(`${PLAYPEN}.3.1.1`, 'i', 42),
    ]);
    expect([values.length, values.at(-1)]).toEqual([90, `${PLAYPEN}.3.3.30 = Counter64: ${2n ** 60n + 30n}`]);
    expect([again, set.code]).toEqual([values, 0]);
    await subagent.waitForLog(/committed 42/);
    expect((await daemon.snmp.get(...values.map((line) => line.split(' ')[0]))).lines).toEqual(values);
  });

  test.skipIf(lacksProgram('lldpd', 'lldpd') || lacksRoot())('for lldpd', async () => {
    const daemon = await startDaemon({ config: 'agentXPerms 0666 0755', files: { 'empty.conf': '' } });
    // In a network of its own, it has ports to report and nobody to talk to.
    const script = 'ip link add p1 type veth peer name p2 && ip link set p1 up && ip link set p2 up && exec "$@"';
    const flags = [
      '-d',
      '-x',
      '-X',
      daemon.socket,
      '-u',
      join(daemon.folder, 'lldpd'),
      '-O',
      join(daemon.folder, 'empty.conf'),
    ];
    startPeer(daemon, 'unshare', '--net', 'sh', '-c', script, 'sh', findProgram('lldpd')!, ...flags);
    const localSystem = '.1.0.8802.1.1.2.1.3';
    await expect.poll(async () => (await daemon.snmp.walk(`${localSystem}.7.1.4`)).lines.length).toBe(2);
    expect((await agreedWalk(daemon, localSystem)).join('\n')).toMatch(/STRING: "p1"/);
  });

  test('for the npm package net-snmp, over TCP', async () => {
    const port = await freePort();
    const daemon = await startDaemon({ config: `agentXSocket tcp:127.0.0.1:${port}` });
    await startPeer(
      daemon,
      process.execPath,
      peer('node-net-snmp.mjs'),
      String(port),
      `${PLAYPEN}.4`.slice(1),
    ).waitForLog(/serving/);
    const [values] = await Promise.all([agreedWalk(daemon, PLAYPEN), agreedWalk(daemon, PLAYPEN)]);
    expect([values.length, values[0], values.at(-1)]).toEqual([
      41,
      `${PLAYPEN}.4.1.0 = INTEGER: 20`,
      `${PLAYPEN}.4.2.1.2.20 = STRING: "row 20"`,
    ]);
  });
});
