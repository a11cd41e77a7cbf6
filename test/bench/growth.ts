import { join } from 'node:path';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';
import { type Agent, PLUGIN, UPTIME, withAgent } from './agents.js';
import { medians } from './median.js';

interface Growth {
  readonly work: string;
  readonly sizes: number[];
  /** Microseconds for each request or value. */
  measure(size: number): Promise<number>;
}

const microseconds = async (rate: () => Promise<number>) => 1e6 / (await medians([rate]))[0];

const withPlugin = (kind: string, measure: (agent: Agent, size: number) => Promise<number>) => (size: number) =>
  withAgent('agentxd', '', async (agent) => {
    await agent.startPlugin(kind, size);
    return microseconds(() => measure(agent, size));
  });
const getMiddleRow = (agent: Agent, size: number) => agent.rate('get', `${PLUGIN}.1.2.${size / 2}`, 32);
const walkColumn = (agent: Agent, size: number) => agent.rate('table', `${PLUGIN}.1.2`, 50, size);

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
      withAgent('agentxd', accessRules(size), (agent) => microseconds(() => agent.rate('get3', UPTIME, 32))),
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
