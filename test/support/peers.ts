import { onTestFinished } from 'vitest';
import { startProcess } from './process.js';
import { netSnmpEnvironment } from './snmp-tools.js';

/** Another project's program, with Net-SNMP's files in `folder`. It goes, with its children, when the test ends. */
export function startPeer({ folder }: { folder: string }, program: string, ...args: string[]) {
  const started = startProcess(program, args, { env: netSnmpEnvironment(folder), detached: true });
  onTestFinished(async () => {
    if (started.child.exitCode === null && !started.child.signalCode) process.kill(-started.pid, 'SIGKILL');
    await started.ended;
  });
  return started;
}
