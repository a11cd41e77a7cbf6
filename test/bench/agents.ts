import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { run, startProcess, type TestProcess } from '../support/process.js';
import { findProgram, projectRoot } from '../support/requirements.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';
import { buildC } from '../support/table-subagent.js';
import { AGENTXD, withoutNodeSettings } from './commands.js';

export type AgentName = 'snmpd' | 'agentxd';
export const UPTIME = '.1.3.6.1.2.1.1.3.0';
export const PLAYPEN = '.1.3.6.1.4.1.8072.9999.9999';
export const PLUGIN = `${PLAYPEN}.50`;
const SECONDS = Number(process.env.BENCH_SECONDS ?? 2);
const GET_UPTIME = Buffer.from(
  '302602010104067075626c6963a019020101020100020100300e300c06082b060102010103000500',
  'hex',
);
const ACCESS = 'rocommunity public 127.0.0.1\ncreateUser bench SHA-256 benchmark AES benchmark';

export interface Load {
  per_s: number;
  ok: number;
  walks: number;
  max_ms: number;
}

/** Starts either agent with the same configuration, hands it to `use`, and leaves nothing behind. */
export async function withAgent<T>(
  name: AgentName,
  config: string,
  use: (agent: Agent) => Promise<T>,
  environment = {},
) {
  const agent = await startAgent(name, config, environment);
  try {
    return await use(agent);
  } finally {
    await agent.stop();
  }
}

export type Agent = Awaited<ReturnType<typeof startAgent>>;

async function startAgent(name: AgentName, config: string, environment: NodeJS.ProcessEnv) {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-bench-'));
  const [port, socket, file] = [await freePort(), join(folder, 'master'), join(folder, 'bench.conf')];
  writeFileSync(
    file,
    `${ACCESS}\n${config.includes('rouser bench') ? '' : 'rouser bench priv'}\nagentXTimeout 30\n${config}\n`,
  );
  const processes: TestProcess[] = [];
  const env = withoutNodeSettings({ ...netSnmpEnvironment(folder), ...environment });
  const start = (program: string, ...args: string[]) => {
    processes.push(startProcess(program, args, { env }));
    return processes.at(-1)!;
  };
  const flags = [
    '-f',
    '-LOw',
    '-I',
    '-smux,mteTrigger,mteTriggerConf',
    '-C',
    '-c',
    file,
    '-x',
    socket,
    `udp:127.0.0.1:${port}`,
  ];
  const startedAt = performance.now();
  const master = name === 'snmpd' ? start(findProgram('snmpd')!, ...flags) : start(process.execPath, AGENTXD, ...flags);
  const { pid } = master;
  await firstAnswer(port).catch(async () => {
    await master.stop();
    throw new Error(`${name} does not answer:\n${master.log()}`);
  });
  const startMs = performance.now() - startedAt;
  const snmp = snmpTools(`udp:127.0.0.1:${port}`, folder);

  async function waitFor(oid: string) {
    for (let tries = 0; (await snmp.value(oid)).startsWith('No Such'); tries++) {
      if (tries > 1200)
        throw new Error(`${name} does not serve ${oid}:\n${processes.map(({ log }) => log()).join('')}`);
      await delay(50);
    }
  }

  await waitFor('.1.3.6.1.2.1.2.1.0');
  return {
    port,
    processorMs: () => processorMs(pid),
    startMs,
    snmp,
    waitFor,
    residentMb: () => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024,
    /** A libnetsnmp subagent with three columns under PLAYPEN.arc. */
    async startTable(arc: number, rows: number) {
      const subagent = start(buildC('table-subagent'), socket, String(arc), String(rows));
      await waitFor(`${PLAYPEN}.${arc}.1.1.1`);
      return subagent;
    },
    /** test/bench/plugin.mjs, which serves under PLUGIN. */
    async startPlugin(kind: string, size: number) {
      await start(process.execPath, join(projectRoot, 'test/bench/plugin.mjs'), socket, kind, String(size)).waitForLog(
        /serving/,
      );
    },
    /** Fails unless every answer was right, and every walk had `values` values. */
    async load(mode: string, oid: string, seconds: number, number: number, values?: number): Promise<Load> {
      const { stdout, stderr } = await run(buildC('snmpload'), [
        mode,
        String(port),
        oid,
        String(seconds),
        String(number),
      ]);
      const result = JSON.parse(stdout || '{}');
      if (!result.ok || result.bad || result.lost || (values && result.ok !== result.walks * values)) {
        throw new Error(
          `${name} failed "${mode} ${oid}": ${stdout}${stderr}${processes.map(({ log }) => log()).join('')}`,
        );
      }
      return result;
    },
    async rate(mode: string, oid: string, number: number, values?: number): Promise<number> {
      return (await this.load(mode, oid, SECONDS, number, values)).per_s;
    },
    async stop() {
      for (const started of processes.reverse()) await started.stop(started.pid === pid ? 'SIGTERM' : 'SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

async function firstAnswer(port: number) {
  const socket = createSocket('udp4');
  const asking = setInterval(() => socket.send(GET_UPTIME, port, '127.0.0.1'), 5);
  try {
    await once(socket, 'message', { signal: AbortSignal.timeout(15_000) });
  } finally {
    clearInterval(asking);
    socket.close();
  }
}

/** Of every thread, and of the children that have ended. */
function processorMs(pid: number) {
  const threads = readdirSync(`/proc/${pid}/task`).map((id) =>
    parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8')),
  );
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(13, 15).map(Number);
  return threads.reduce((sum, ns) => sum + ns) / 1e6 + 10 * (user + system);
}
