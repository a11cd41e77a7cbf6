import { join } from 'node:path';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';
import { type Agent, type AgentName, PLAYPEN, UPTIME, withAgent } from './agents.js';
import { median, RUNS } from './median.js';

const SECONDS = Number(process.env.BENCH_SECONDS ?? 2);
const TABLE = `${PLAYPEN}.1`;
const PLUGIN = `${PLAYPEN}.50`;
const SLOW_SCRIPT = '.1.3.6.1.4.1.8072.1.3.2.3.1.1.4.115.108.111.119';

const rate = (agent: Agent, mode: string, oid: string, number: number, values?: number) =>
  median(async () => (await agent.load(mode, oid, SECONDS, number, values)).per_s);

/** The longest wait of a Get of sysUpTime, sent every 2 ms while `work` runs. */
async function longestWait(agent: Agent, work: () => Promise<unknown>) {
  await agent.load('probe', UPTIME, 0.5, 1);
  const [probe] = await Promise.all([agent.load('probe', UPTIME, 4, 2), work()]);
  return probe.max_ms;
}

const withTable = (measure: (agent: Agent) => Promise<number>) => async (agent: Agent) => {
  await agent.startTable(1, 2000);
  return measure(agent);
};

interface Comparison {
  readonly work: string;
  readonly unit: string;
  measure(name: AgentName): Promise<number>;
}

const compare = (work: string, unit: string, measure: (agent: Agent) => Promise<number>, config = ''): Comparison => ({
  work,
  unit,
  measure: (name) => withAgent(name, config, measure),
});

export const COMPARISONS: Comparison[] = [
  compare('Get of sysUpTime, 32 in flight', '/s', (agent) => rate(agent, 'get', UPTIME, 32)),
  compare('the same by v3, SHA-256 and AES', '/s', (agent) => rate(agent, 'get3', UPTIME, 32)),
  compare(
    'Get through a libnetsnmp subagent, 32 in flight',
    '/s',
    withTable((agent) => rate(agent, 'get', `${TABLE}.1.1.1`, 32)),
  ),
  compare(
    'GETNEXT walk through it',
    ' values/s',
    withTable((agent) => rate(agent, 'table', TABLE, 0, 6000)),
  ),
  compare(
    'GETBULK walk through it, 50 repetitions',
    ' values/s',
    withTable((agent) => rate(agent, 'table', TABLE, 50, 6000)),
  ),
  compare('GETBULK walk of a 100,000-row SDK table', ' values/s', async (agent) => {
    await agent.startPlugin('function', 100_000);
    return median(async () => (await agent.load('table', PLUGIN, 0.01, 50, 300_000)).per_s, Math.min(RUNS, 3));
  }),
  compare('GETBULK walk of mib-2', ' values/s', (agent) => rate(agent, 'walk', '.1.3.6.1.2.1', 50)),
  compare(
    'longest wait beside a 3 s script',
    ' ms',
    (agent) => longestWait(agent, () => agent.snmp.get(SLOW_SCRIPT)),
    'extend slow /bin/sleep 3',
  ),
  compare('longest wait beside a frozen subagent', ' ms', async (agent) => {
    (await agent.startTable(1, 10)).child.kill('SIGSTOP');
    return longestWait(agent, () => agent.snmp.with('-t', '3').get(`${TABLE}.1.1.1`));
  }),
  compare('longest wait beside a large walk', ' ms', async (agent) => {
    await agent.startTable(1, 10_000);
    return longestWait(agent, () => agent.load('table', TABLE, 3, 50, 30_000));
  }),
  compare(
    'resident memory after Gets and walks of everything',
    ' MB',
    withTable(async (agent) => {
      await agent.load('get', UPTIME, 5, 32);
      await agent.load('walk', '.1.3', 10, 50);
      return agent.residentMb();
    }),
    'extend hello /bin/echo hello',
  ),
  {
    work: 'start to first answer',
    unit: ' ms',
    measure: (name) => median(() => withAgent(name, '', async ({ startMs }) => startMs)),
  },
];

interface Growth {
  readonly work: string;
  readonly sizes: number[];
  /** Microseconds for each request or value. */
  measure(size: number): Promise<number>;
}

const withPlugin = (kind: string, measure: (agent: Agent, size: number) => Promise<number>) => (size: number) =>
  withAgent('agentxd', '', async (agent) => {
    await agent.startPlugin(kind, size);
    return 1e6 / (await measure(agent, size));
  });
const getMiddleRow = (agent: Agent, size: number) => rate(agent, 'get', `${PLUGIN}.1.2.${size / 2}`, 32);
const walkColumn = (agent: Agent, size: number) => rate(agent, 'table', `${PLUGIN}.1.2`, 50, size);

function accessRules(size: number) {
  const key = `-l 0x${'ab'.repeat(32)}`;
  const lines = (i: number) =>
    `createUser u${i} SHA-256 ${key}\nrouser u${i}\nview many included .1.3.6.1.2.1.${i + 1}.3`;
  return `${Array.from({ length: size }, (_, i) => lines(i)).join('\n')}\nrouser bench priv -V many`;
}

export const GROWTH: Growth[] = [
  { work: 'Get, by sessions', sizes: [10, 100, 1000], measure: withPlugin('sessions', getMiddleRow) },
  { work: 'Get, by registrations', sizes: [500, 5000, 50_000], measure: withPlugin('registrations', getMiddleRow) },
  {
    work: 'walked value, by registrations',
    sizes: [500, 5000, 50_000],
    measure: withPlugin('registrations', walkColumn),
  },
  {
    work: 'walked value, by rows of a live table',
    sizes: [10_000, 100_000, 1_000_000],
    measure: withPlugin('live', walkColumn),
  },
  {
    work: 'walked value, by rows from a function',
    sizes: [10_000, 100_000, 1_000_000],
    measure: withPlugin('function', walkColumn),
  },
  {
    work: 'v3 Get, by users and view entries',
    sizes: [100, 1000],
    measure: (size) =>
      withAgent('agentxd', accessRules(size), async (agent) => 1e6 / (await rate(agent, 'get3', UPTIME, 32))),
  },
];

const LARGE_HOSTS = { interfaces: 5000, mounts: 1000, routes: 100_000, processes: 20_000 };

/** Each gives milliseconds: for a first walk, and the longest waits beside it in the master and in the host thread. */
export const HOSTS = Object.entries(LARGE_HOSTS).flatMap(([kind, largest]) =>
  [largest / 10, largest].map((size) => ({
    work: `host with ${size.toLocaleString('en-US')} ${kind}`,
    async measure(): Promise<number[]> {
      const namespaces = '--map-root-user --net --mount --pid --fork --kill-child --mount-proc'.split(' ');
      const script = [join(projectRoot, 'node_modules/.bin/jiti'), join(projectRoot, 'test/bench/large-host.ts')];
      const { code, stdout, stderr } = await run('unshare', [...namespaces, ...script, kind, String(size)]);
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    },
  })),
);
