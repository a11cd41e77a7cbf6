import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { agentxd } from '../support/admin.js';
import { PLAYPEN, withAgent } from './agents.js';
import { medians } from './median.js';

const ROOT = `${PLAYPEN}.60`;
const METRICS = 10;
/** Each is a column too. */
const LABELS = 2;

function pageOf(series: number) {
  const linesOf = (name: string) => [
    `# TYPE ${name} counter`,
    ...Array.from({ length: series / METRICS }, (_, i) => `${name}{host="h${i % 50}",queue="q${i}"} ${i * 1.25e7}`),
  ];
  return `${Array.from({ length: METRICS }, (_, i) => linesOf(`bench_queue_m${i}_total`).join('\n')).join('\n')}\n`;
}

/** Each gives milliseconds for snmpbulkwalk, which starts a fetch over HTTP: the first time, and later. */
export const SOURCES = [10_000, 100_000].map((series) => ({
  work: `source with ${series.toLocaleString('en-US')} series`,
  async measure(): Promise<number[]> {
    const page = pageOf(series);
    let fetches = 0;
    const server = createServer((_, response) => response.end(page, () => fetches++));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/metrics`;
    const folder = mkdtempSync(join(tmpdir(), 'agentxd-bench-'));
    const [sample, mib] = [join(folder, 'sample'), join(folder, 'BENCH-MIB.txt')];
    try {
      writeFileSync(sample, pageOf(100));
      await agentxd(['mib', 'infer', sample, '--oid', ROOT, '-o', mib]);
      return await withAgent('agentxd', `source -cacheTime -1 bench ${mib} ${url}`, async ({ snmp }) => {
        // Asking for one of the source's own objects would make the first fetch.
        while (!(await snmp.walk('.1.3.6.1.2.1.74.1.4')).stdout.includes(ROOT)) await delay(50);
        const walk = async () => {
          const [before, since] = [fetches, performance.now()];
          const { lines } = await snmp.with('-Cr50').bulkWalk(ROOT);
          const ms = performance.now() - since;
          if (lines.length !== (series / METRICS) * (METRICS + LABELS) || fetches !== before + 1)
            throw new Error(`a walk had ${lines.length} values from ${fetches - before} fetches`);
          return ms;
        };
        return [await walk(), ...(await medians([walk]))];
      });
    } finally {
      server.close();
      rmSync(folder, { recursive: true });
    }
  },
}));
