import { type Agent, type AgentName, PLAYPEN, PLUGIN, UPTIME, withAgent } from './agents.js';
import { medians, RUNS } from './median.js';
import { walkOverTls } from './tls.js';

const AGENTS: AgentName[] = ['snmpd', 'agentxd'];
const TABLE = `${PLAYPEN}.1`;
const SLOW_SCRIPT = '.1.3.6.1.4.1.8072.1.3.2.3.1.1.4.115.108.111.119';

interface Comparison {
  readonly work: string;
  readonly unit: string;
  /** snmpd's figure, and ours. */
  measure(): Promise<number[]>;
}

type Measure = (agent: Agent) => Promise<number>;

/** Both agents are up, and are loaded in turn. */
const inTurn = (
  work: string,
  unit: string,
  measure: Measure,
  setUp?: (agent: Agent) => Promise<unknown>,
  runs = RUNS,
): Comparison => ({
  work,
  unit,
  measure: () =>
    withAgent('snmpd', '', (theirs) =>
      withAgent('agentxd', '', async (ours) => {
        for (const agent of [theirs, ours]) await setUp?.(agent);
        return medians([() => measure(theirs), () => measure(ours)], runs);
      }),
    ),
});

/** For a maximum or a size, which one long run gives. */
const once = (work: string, unit: string, measure: Measure, config = ''): Comparison => ({
  work,
  unit,
  measure: async () => [await withAgent('snmpd', config, measure), await withAgent('agentxd', config, measure)],
});

const startTable = (agent: Agent) => agent.startTable(1, 2000);

/** The longest wait of a Get of sysUpTime, sent every 2 ms while `work` runs. */
async function longestWait(agent: Agent, work: () => Promise<unknown>) {
  await agent.load('probe', UPTIME, 0.5, 1);
  const [probe] = await Promise.all([agent.load('probe', UPTIME, 4, 2), work()]);
  return probe.max_ms;
}

/** A wait beside a request that was not slow would show nothing. */
async function slowly(request: Promise<{ stdout: string; stderr: string }>, outcome: RegExp, leastMs: number) {
  const start = performance.now();
  const { stdout, stderr } = await request;
  const ms = performance.now() - start;
  if (ms < leastMs || !outcome.test(stdout + stderr))
    throw new Error(`the slow request took ${ms} ms: ${stdout}${stderr}`);
}

export const COMPARISONS: Comparison[] = [
  inTurn('Get of sysUpTime, 32 in flight', '/s', (agent) => agent.rate('get', UPTIME, 32)),
  inTurn('the same by v3, SHA-256 and AES', '/s', (agent) => agent.rate('get3', UPTIME, 32)),
  inTurn(
    'Get through a libnetsnmp subagent, 32 in flight',
    '/s',
    (agent) => agent.rate('get', `${TABLE}.1.1.1`, 32),
    startTable,
  ),
  inTurn('GETNEXT walk through it', ' values/s', (agent) => agent.rate('table', TABLE, 0, 6000), startTable),
  inTurn(
    'GETBULK walk through it, 50 repetitions',
    ' values/s',
    (agent) => agent.rate('table', TABLE, 50, 6000),
    startTable,
  ),
  inTurn(
    'GETBULK walk of a 100,000-row SDK table',
    ' values/s',
    async (agent) => (await agent.load('table', PLUGIN, 0.01, 50, 300_000)).per_s,
    (agent) => agent.startPlugin('function', 100_000),
    Math.min(RUNS, 3),
  ),
  inTurn('GETBULK walk of mib-2', ' values/s', (agent) => agent.rate('walk', '.1.3.6.1.2.1', 50)),
  {
    work: 'snmpbulkwalk over TLS through a libnetsnmp subagent',
    unit: ' values/s',
    measure: () => walkOverTls({ oid: TABLE, setUp: startTable }),
  },
  { work: 'snmpbulkwalk over TLS of mib-2', unit: ' values/s', measure: () => walkOverTls({ oid: '.1.3.6.1.2.1' }) },
  once(
    'longest wait beside a 3 s script',
    ' ms',
    (agent) => longestWait(agent, () => slowly(agent.snmp.get(SLOW_SCRIPT), /= ""/, 3000)),
    'extend slow /bin/sleep 3',
  ),
  once('longest wait beside a frozen subagent', ' ms', async (agent) => {
    (await agent.startTable(1, 10)).child.kill('SIGSTOP');
    // snmpd gives up after a second.
    return longestWait(agent, () => slowly(agent.snmp.with('-t', '3').get(`${TABLE}.1.1.1`), /Timeout|genError/, 900));
  }),
  once('longest wait beside a large walk', ' ms', async (agent) => {
    await agent.startTable(1, 10_000);
    return longestWait(agent, () => agent.load('table', TABLE, 3, 50, 30_000));
  }),
  once(
    'resident memory after Gets and walks of everything',
    ' MB',
    async (agent) => {
      await startTable(agent);
      await agent.load('get', UPTIME, 5, 32);
      await agent.load('walk', '.1.3', 10, 50);
      return agent.residentMb();
    },
    'extend hello /bin/echo hello',
  ),
  {
    work: 'start to first answer',
    unit: ' ms',
    measure: () => medians(AGENTS.map((name) => () => withAgent(name, '', async ({ startMs }) => startMs))),
  },
];
