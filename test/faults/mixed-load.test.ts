import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { agentxd, statusOf } from '../support/admin.js';
import { lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { snmpTools } from '../support/snmp-tools.js';
import { lacksLibnetsnmp } from '../support/table-subagent.js';
import { asUser, ping, WELCOME } from '../support/v3.js';
import { valuesOf } from './manager.js';
import { FIRST_CELL, startTableSubagent, TABLE } from './real-subagent.js';
import { report, size, TIME_LIMIT, times } from './size.js';
import { FAULTY, startSurvivor, type Survivor } from './survivor.js';

const DURATION_MS = size(0, 20 * 60_000);
const MIN_ROUNDS = 4;
const ROUND_MS = size(0, 5000);
const ROWS = 300;
const [PLUGIN, PASS, PERSIST] = [3, 4, 5].map((arc) => `.1.3.6.1.9.${arc}`);
const EXTEND_OUTPUT = '.1.3.6.1.4.1.8072.1.3.2.3.1.1.2.104.105';

const files = {
  'plugin.mjs': `import { defineSubagent } from '${join(projectRoot, 'dist/src/sdk/index.js')}';
    export default defineSubagent({ name: 'pid', setup(agent) {
      agent.scalar({ oid: '${PLUGIN}', type: 'Integer32' }, { get: () => process.pid });
    } });`,
  pass: '#!/bin/sh\nprintf "%s\\ninteger\\n4\\n" "$2"\n',
  persist: `#!/bin/sh
    while read verb; do
      if [ "$verb" = PING ]; then echo PONG; else read name; printf '%s\\ninteger\\n5\\n' "$name"; fi
    done\n`,
};

/** Each edition changes a value, the plugin's options and the scripts' arguments. */
const configuration = (sinkPort: number, edition: number) => `
  agentAddress tcp:127.0.0.1:$PORT
  createUser poller SHA-256 poller-secret AES
  rouser poller
  sysLocation edition ${edition}
  trap2sink 127.0.0.1:${sinkPort} public
  subagent pid $DIR/plugin.mjs edition=${edition >> 1}
  extend -cacheTime -1 hi /bin/echo ${edition}
  pass ${PASS} $DIR/pass
  pass_persist ${PERSIST} $DIR/persist ${edition}`;

async function trapSink() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const sink = { port: socket.address().port, received: 0 };
  socket.on('message', () => sink.received++);
  return sink;
}

const reads = ({ manager }: Survivor, name: string, value: unknown) =>
  expect.poll(async () => valuesOf(await manager.get(name))).toEqual([value]);

async function useRealSubagent(daemon: Survivor) {
  const subagent = await startTableSubagent(daemon, ROWS);
  const answers = await Promise.all(times(100, () => daemon.manager.get(FIRST_CELL)));
  expect(answers.flatMap(valuesOf)).toEqual(times(100, () => 11));
  const overTcp = snmpTools(`tcp:127.0.0.1:${daemon.port}`, daemon.folder);
  expect((await overTcp.bulkWalk(TABLE)).lines).toHaveLength(3 * ROWS);
  await Promise.all([daemon.manager.bulk([TABLE], 1000), subagent.stop('SIGKILL')]);
}

async function useScriptedSubagent(daemon: Survivor, sink: { received: number }, round: number) {
  const session = (await daemon.open('passer-by')).serve([]);
  await Promise.all(times(50, (i) => session.register(`${FAULTY}.${round}.${i}`)));
  await session.addCaps(`${FAULTY}.${round}`, 'passing');
  expect((await daemon.manager.set([`${FAULTY}.${round}.0.0`], round)).errorStatus).toBe(0);
  const expected = sink.received + 20;
  await Promise.all(times(20, () => session.notify([['.1.3.6.1.6.3.1.1.4.1.0', 'oid', FAULTY]])));
  await expect.poll(() => sink.received).toBeGreaterThanOrEqual(expected);
  session.socket.destroy();
}

async function useScriptsAndPlugin(daemon: Survivor, edition: number) {
  await reads(daemon, EXTEND_OUTPUT, Buffer.from(String(edition)));
  await reads(daemon, `${PASS}.1`, 4);
  await reads(daemon, `${PERSIST}.1`, 5);
  await reads(daemon, `${PLUGIN}.0`, expect.any(Number));
}

async function useTools(daemon: Survivor, edition: number) {
  expect(await ping(asUser(daemon, 'poller', 'poller-secret'))).toBe(WELCOME);
  expect((await daemon.snmp.bulkWalk('-Cr50', '.1.3.6.1.2.1.2')).stdout).toContain('"lo"');
  expect((await daemon.snmp.bulkWalk('-Cr50', '.1.3.6.1.2.1.25.2')).stdout).toContain('Physical memory');
  if (edition % 4 !== 1) return;
  const location = await agentxd(['get', '-v2c', '-c', 'public', `127.0.0.1:${daemon.port}`, '.1.3.6.1.2.1.1.6.0']);
  expect(location.stdout).toContain(`edition ${edition}`);
  expect((await statusOf(daemon)).pid).toBe(daemon.pid);
}

it.skipIf(lacksSnmpTools() || lacksLibnetsnmp())(
  'keeps heap and descriptors flat under mixed load, reloads and restarts of subagents',
  TIME_LIMIT,
  async () => {
    const sink = await trapSink();
    const daemon = await startSurvivor({ config: configuration(sink.port, 0), files, hostMibs: true });
    const samples: Record<string, number>[] = [];
    const end = performance.now() + DURATION_MS;
    for (let round = 1; round <= MIN_ROUNDS || performance.now() < end; round++) {
      const paced = pause(ROUND_MS);
      const reloaded = daemon.reload({ config: configuration(sink.port, round) });
      await Promise.all([useRealSubagent(daemon), useScriptedSubagent(daemon, sink, round)]);
      expect(await reloaded).toBe(true);
      await Promise.all([useScriptsAndPlugin(daemon, round), useTools(daemon, round), paced]);
      samples.push(await daemon.measure());
      if (round % 20 === 0) report(`round ${round}`, samples.at(-1)!);
    }

    // The least of each quarter, as a sample may catch a script or a scan at work. The first quarter warms up.
    const quarter = Math.floor(samples.length / 4);
    const least = (key: string, some: typeof samples) => Math.min(...some.map((sample) => sample[key]));
    const growth = (key: string) =>
      least(key, samples.slice(-quarter)) - least(key, samples.slice(quarter, 2 * quarter));
    const [heapMb, residentMb, descriptors] = ['heapMb', 'residentMb', 'descriptors'].map(growth);
    report('mixed load', { rounds: samples.length, heapMb, residentMb, descriptors });
    expect(heapMb).toBeLessThan(2);
    expect(residentMb).toBeLessThan(40);
    expect(descriptors).toBeLessThanOrEqual(size(4, 0));
    expect(least('scriptPipes', samples.slice(-quarter))).toBeLessThan(40);
    await daemon.survived([/"passer-by".* went away/]);
  },
);
