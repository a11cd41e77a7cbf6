import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineSubagent, runSubagent, type Subagent } from 'agentxd';
import { describe, expect, onTestFinished, test } from 'vitest';
import { queueFull, queueTable } from '../../mibs/agentxd-example-mib.js';
import { loggerFrom } from '../../src/log/logger.js';
import example from '../../subagents/example/index.js';
import { agentxdPath, OPEN_ACCESS, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const ROOT = '.1.3.6.1.9';
const ACCESS = `${OPEN_ACCESS}\nrocommunity lab 127.0.0.1 .1 lab`;

async function startSnmpd(folder: string, port: number, address: string) {
  writeFileSync(join(folder, 'snmpd.conf'), `${ACCESS}\n`);
  const flags = [
    '-f',
    '-Le',
    '-C',
    '-c',
    join(folder, 'snmpd.conf'),
    '-x',
    address,
    '-I',
    '-smux',
    `udp:127.0.0.1:${port}`,
  ];
  const snmpd = startProcess(findProgram('snmpd')!, flags, { env: netSnmpEnvironment(folder) });
  onTestFinished(async () => void (await snmpd.stop()));
  await snmpd.waitForLog(/NET-SNMP version/);
  return snmpd;
}

const MASTERS = {
  snmpd: startSnmpd,
  agentxd: (folder: string, port: number, address: string) =>
    startDaemon({ folder, port, access: ACCESS, args: ['-x', address] }),
};

function connect(subagent: Subagent, address: string) {
  const problems: string[] = [];
  const running = runSubagent(subagent, {
    address,
    log: loggerFrom((level, message) => level === 'info' || problems.push(message)),
  });
  onTestFinished(running.stop);
  return { ...running, problems };
}

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd')).each(['snmpd', 'agentxd'] as const)(
  'the SDK under %s',
  (name) => {
    async function prepare(transport = 'unix') {
      const [folder, port] = [scratchFolder(), await freePort()];
      const address = transport === 'tcp' ? `tcp:127.0.0.1:${await freePort()}` : join(folder, 'socket');
      return {
        folder,
        address,
        snmp: snmpTools(`udp:127.0.0.1:${port}`, folder),
        start: () => MASTERS[name](folder, port, address),
      };
    }

    test.each(['unix', 'tcp'])('starts before its master, and returns after it, over %s', async (transport) => {
      const { address, snmp, start } = await prepare(transport);
      const running = connect(example, address);
      await expect.poll(() => running.problems).toEqual([expect.stringContaining('cannot reach its master')]);
      const master = await start();
      await running.ready;
      const create = await snmp
        .with('-c', 'private')
        .set(`${queueTable.oid}.1.6.1.120`, 'i', 4, `${queueTable.oid}.1.4.1.120`, 'u', 9);
      expect(create.code).toBe(0);
      const { lines } = await snmp.walk(queueTable.oid);
      expect(lines).toHaveLength(13);
      await master.stop('SIGKILL');
      await start();
      await expect.poll(async () => (await snmp.bulkWalk(queueTable.oid)).lines).toEqual(lines);
      await running.stop();
      expect(await snmp.value(`${queueTable.oid}.1.6.1.120`)).toMatch(/^No Such Object/);
    });

    test('two subagents share a table by allocated indexes', async () => {
      const { address, snmp, start } = await prepare();
      await start();
      const index = { name: 'slot', oid: `${ROOT}.1.1.1`, type: 'Integer32' } as const;
      const table = {
        oid: `${ROOT}.1`,
        index: [index],
        columns: { owner: { id: 2, type: 'DisplayString' }, size: { id: 3, type: 'Gauge32' } },
      } as const;
      const sharing = (owner: string) =>
        defineSubagent({
          name: owner,
          async setup(agent) {
            agent
              .liveTable(table, { shared: true })
              .put({ slot: (await agent.allocateIndex(index)).value, owner, size: owner.length });
          },
        });
      const values = async () =>
        (await snmp.with('-Oqv').bulkWalk(ROOT)).lines.filter((line) => !line.startsWith('No more'));
      const first = connect(sharing('first'), address);
      await first.ready;
      await connect(sharing('second'), address).ready;
      expect(await values()).toEqual(['"first"', '"second"', '5', '6']);
      await first.stop();
      expect(await values()).toEqual(['"second"', '6']);
    });

    test('contexts, priorities, capabilities and notifications', async () => {
      const { address, snmp, start } = await prepare();
      await start();
      const word = { oid: `${ROOT}.1`, type: 'DisplayString' } as const;
      let accepted: boolean | undefined;
      const usual = defineSubagent({
        name: 'usual',
        async setup(agent) {
          agent.scalar(word, { get: () => 'usual' });
          agent.context('lab').scalar(word, { get: () => 'lab' });
          agent.capabilities(`${ROOT}.2`, 'what it can do');
          accepted = await agent.notify(queueFull, { queueName: 'q', queueDepth: 1, queueLimit: 1 });
        },
      });
      await connect(usual, address).ready;
      await connect(
        { name: 'urgent', setup: (agent) => void agent.scalar(word, { priority: 1, get: () => 'urgent' }) },
        address,
      ).ready;
      expect([await snmp.value(`${word.oid}.0`), await snmp.with('-c', 'lab').value(`${word.oid}.0`)]).toEqual([
        'STRING: "urgent"',
        'STRING: "lab"',
      ]);
      expect((await snmp.walk('.1.3.6.1.2.1.1.9')).stdout).toContain('what it can do');
      expect(accepted).toBe(true);
    });

    test('a region that is taken is logged, and taken over when it is free', async () => {
      const { address, snmp, start } = await prepare();
      await start();
      const serving = (value: number) => ({
        name: 'twin',
        setup: (agent) => void agent.scalar({ oid: ROOT, type: 'Integer32' }, { get: () => value }),
      });
      const first = connect(serving(1), address);
      await first.ready;
      const second = connect(serving(2), address);
      await second.ready;
      expect(second.problems).toEqual([expect.stringContaining('duplicateRegistration')]);
      await first.stop();
      await expect.poll(() => snmp.value(`${ROOT}.0`)).toBe('INTEGER: 2');
    });

    test('agentxd run --watch follows an imported file through a mistake', async () => {
      const { address, snmp, start } = await prepare();
      await start();
      const plugin = `import { word } from '../lib/word.js';
      export default { name: 'w', setup: (agent, { end }) => agent.scalar({ oid: '${ROOT}', type: 'DisplayString' }, { get: () => word + end }) };`;
      const folder = scratchFolder({ 'plugin/index.ts': plugin, 'lib/word.ts': "export const word = 'one';" });
      const running = startProcess(
        process.execPath,
        [agentxdPath, 'run', 'plugin/index.ts', 'end=!', '-x', address, '--watch'],
        { cwd: folder },
      );
      onTestFinished(async () => void (await running.stop()));
      await running.waitForLog(/registered/);
      expect(await snmp.value(`${ROOT}.0`)).toBe('STRING: "one!"');
      writeFileSync(join(folder, 'lib/word.ts'), 'export const = ;');
      await running.waitForLog(/starts again when a file changes/);
      writeFileSync(join(folder, 'lib/word.ts'), "export const word = 'two';");
      await expect.poll(() => snmp.value(`${ROOT}.0`)).toBe('STRING: "two!"');
      expect(await running.stop()).toBe(0);
    });
  },
);
