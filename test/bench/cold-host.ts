// Runs in namespaces of its own, and prints as JSON the rows of one case, each with snmpd's figure and ours.  usage: CASE
import { execFileSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { type Agent, type AgentName, withAgent } from './agents.js';
import { middleOf } from './median.js';

const POLLS = Number(process.env.BENCH_POLLS ?? 10);
const PAUSE_MS = 6000;
const RUNS = 3;
const MIB_2 = '.1.3.6.1.2.1';
const POLLED = [
  ...['1', '2.2', '31.1.1', '4.31.1', '5.29', '11', '25.1', '25.2', '25.3.3'].map((arcs) => `${MIB_2}.${arcs}`),
  ...['4', '9', '10', '11', '13.15.1'].map((arcs) => `.1.3.6.1.4.1.2021.${arcs}`),
];

const fill = (count: number, line: string) =>
  execFileSync('sh', ['-ec', `seq ${count} | awk '{ print ${line} }' | ip -batch -`]);

async function succeed(request: ReturnType<Agent['snmp']['get']>) {
  const { code, stdout, stderr } = await request;
  if (code !== 0 || stdout.includes('No Such')) throw new Error(stdout + stderr);
}

async function polls(agents: Agent[]) {
  const costs = agents.map((): number[] => []);
  const before = agents.map((agent) => agent.processorMs());
  for (let poll = 0; poll < POLLS; poll++) {
    for (const { snmp } of agents) for (const root of POLLED) await succeed(snmp.with('-Cr10').bulkWalk(root));
    await delay(PAUSE_MS);
    agents.forEach((agent, i) => costs[i].push(-before[i] + (before[i] = agent.processorMs())));
  }
  const resident = agents.map(({ residentMb }) => residentMb());
  await delay(60_000);
  return [
    [`processor time of a poll, median of the first ${POLLS}`, ' ms', ...costs.map(middleOf)],
    ['the same, mean', ' ms', ...costs.map((each) => each.reduce((sum, ms) => sum + ms) / POLLS)],
    ['resident memory after those polls', ' MB', ...resident],
    ['processor time of the idle minute after them', ' ms', ...agents.map((each, i) => each.processorMs() - before[i])],
  ];
}

/** The wait for a request to a new agent, once that has settled and its caches have expired. */
async function firstWait(
  work: string,
  names: AgentName[],
  request: (agent: Agent) => ReturnType<Agent['snmp']['get']>,
) {
  const waitOf = (name: AgentName) =>
    withAgent(name, '', async (agent) => {
      await delay(2000);
      const start = performance.now();
      await succeed(request(agent));
      return performance.now() - start;
    });
  const waits: Record<AgentName, number[]> = { snmpd: [], agentxd: [] };
  for (let run = 0; run < RUNS; run++) for (const name of names) waits[name].push(await waitOf(name));
  return [work, ' ms', middleOf(waits.snmpd), middleOf(waits.agentxd)];
}

const CASES = {
  poll() {
    fill(4, '"link add a" $1 " up type veth peer name b" $1 "\\nlink set b" $1 " up"');
    return withAgent('snmpd', 'disk /', (theirs) => withAgent('agentxd', 'disk /', (ours) => polls([theirs, ours])));
  },
  async routes() {
    fill(200_000, '"route add 10." int($1 / 65536) "." int($1 / 256) % 256 "." $1 % 256 " dev lo"');
    return [
      // snmpd takes minutes to start on such a host.
      await firstWait('ipCidrRouteNumber, 200,000 routes', ['agentxd'], ({ snmp }) => snmp.get(`${MIB_2}.4.24.3.0`)),
      await firstWait('bulk walk of ipAddrTable beside them', ['agentxd'], ({ snmp }) =>
        snmp.bulkWalk(`${MIB_2}.4.20`),
      ),
    ];
  },
  async interfaces() {
    fill(5000, '"link add i" $1 " type ifb"');
    return [
      await firstWait('one Get of ifHCInOctets, 5,000 interfaces', ['snmpd', 'agentxd'], ({ snmp }) =>
        snmp.get(`${MIB_2}.31.1.1.1.6.2500`),
      ),
    ];
  },
};

execFileSync('sh', ['-ec', 'mount -t sysfs sysfs /sys; ip link set lo up']);
console.log(JSON.stringify(await CASES[process.argv[2]]()));
