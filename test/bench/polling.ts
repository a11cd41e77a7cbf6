import { join } from 'node:path';
import { freePort } from '../support/ports.js';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';
import { withAgent } from './agents.js';
import { middleOf } from './median.js';

const AGENTS = Number(process.env.BENCH_AGENTS ?? 1000);
const ROUNDS = Number(process.env.BENCH_POLLS ?? 10);
const HOSTS = Array.from({ length: AGENTS }, (_, i) => `127.1.${Math.floor(i / 250)}.${(i % 250) + 1}`);
const POLLERS = [
  ['/usr/bin/python3', 'with-pysnmp.py'],
  [process.execPath, 'net-snmp.mjs'],
  [process.execPath, 'agentxd.mjs'],
] as const;

/**
 * For each poller, the processor time of its start and first poll, and the median of its later polls. One agentxd stands
 * for every agent, each at an address of its own.
 */
async function measure(version: string) {
  const port = await freePort();
  const config = HOSTS.map((host) => `agentAddress udp:${host}:${port}`).join('\n');
  return withAgent('agentxd', config, async ({ snmp }) => {
    const expected = ROUNDS * AGENTS * (3 + (await snmp.walk('.1.3.6.1.2.1.1.9')).lines.length);
    const times: number[][] = [];
    for (const [program, file] of POLLERS) {
      const args = [join(projectRoot, 'test/bench/pollers', file), String(port), version, String(ROUNDS), ...HOSTS];
      const { stdout, stderr } = await run(program, args, { env: { PATH: process.env.PATH } });
      const { values, ms } = JSON.parse(stdout || '{}');
      if (values !== expected) throw new Error(`${file} read ${values} values of ${expected}: ${stderr}`);
      times.push([ms[0], middleOf(ms.slice(1).map((total, i) => total - ms[i]))]);
    }
    return times;
  });
}

export const POLLING = [
  { work: `${AGENTS} agents by v2c`, measure: () => measure('2c') },
  { work: `${AGENTS} agents by v3, SHA-256 and AES`, measure: () => measure('3') },
];
