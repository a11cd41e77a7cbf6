import { expect, onTestFinished } from 'vitest';
import { startProcess } from '../support/process.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';
import { buildC } from '../support/table-subagent.js';
import { valuesOf } from './manager.js';
import type { Survivor } from './survivor.js';

export const TABLE = '.1.3.6.1.4.1.8072.9999.9999.1';
export const FIRST_CELL = `${TABLE}.1.1.1`;

export const tableAnswers = ({ manager }: Survivor) =>
  expect.poll(async () => valuesOf(await manager.get(FIRST_CELL)), { interval: 5 }).toEqual([11]);

/** A process on libnetsnmp that serves TABLE. */
export async function startTableSubagent(daemon: Survivor, rows: number) {
  const env = netSnmpEnvironment(daemon.folder);
  const subagent = startProcess(buildC('table-subagent'), [daemon.socket, '1', String(rows)], { env });
  onTestFinished(async () => void (await subagent.stop('SIGKILL')));
  await tableAnswers(daemon);
  return subagent;
}
