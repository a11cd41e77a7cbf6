// Runs in namespaces of its own: fills them, walks the table that has grown, and prints JSON.  usage: KIND SIZE
import { execFileSync } from 'node:child_process';
import { type Agent, UPTIME, withAgent } from './agents.js';
import { middleOf, RUNS } from './median.js';

const [kind, size] = process.argv.slice(2);
const each = (line: string) => `seq ${size} | awk '{ print ${line} }'`;
const { fill, walk } = {
  interfaces: { fill: `${each('"link add i" $1 " type ifb"')} | ip -batch -`, walk: '.1.3.6.1.2.1.31.1.1.1.6' },
  routes: {
    fill: `${each('"route add 10." int($1 / 65536) "." int($1 / 256) % 256 "." $1 % 256 " dev lo"')} | ip -batch -`,
    walk: '.1.3.6.1.2.1.4.24.7.1.7',
  },
  mounts: {
    fill: `mount -t tmpfs none /mnt; for i in $(seq ${size}); do mount -n --mkdir -t tmpfs none /mnt/$i; done`,
    walk: '.1.3.6.1.2.1.25.2.3.1.5',
  },
  processes: { fill: `for i in $(seq ${size}); do sleep 600 & done`, walk: '.1.3.6.1.2.1.25.4.2.1.2' },
}[kind]!;

execFileSync('sh', ['-ec', `mount -t sysfs sysfs /sys; ip link set lo up; ${fill}`], { stdio: 'ignore' });

async function firstWalk(agent: Agent) {
  const HOST_UPTIME = '.1.3.6.1.2.1.25.1.1.0';
  for (const oid of [UPTIME, HOST_UPTIME]) await agent.load('probe', oid, 1, 1);
  const probes = Promise.all([UPTIME, HOST_UPTIME].map((oid) => agent.load('probe', oid, 5, 5)));
  // A walk that fails stops the agent, and it is the walk's error that tells why.
  probes.catch(() => {});
  const { ok, per_s } = await agent.load('walk', walk, 0.001, 50);
  if (ok < Number(size)) throw new Error(`the walk found only ${ok} values`);
  return [(1000 * ok) / per_s, ...(await probes).map(({ max_ms }) => max_ms)];
}

const runs: number[][] = [];
while (runs.length < RUNS) runs.push(await withAgent('agentxd', '', firstWalk));
console.log(JSON.stringify(runs[0].map((_, figure) => middleOf(runs.map((figures) => figures[figure])))));
