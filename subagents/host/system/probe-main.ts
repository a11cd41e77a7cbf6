import { type Call, perform } from './probe-calls.js';

/** The main program of the process that makes the calls that may hang. */

process.title = 'agentxd-probe';
// Left to Node, it would try to open a debugger.
process.on('SIGUSR1', () => {});
process.on('message', async ({ id, call }: { id: number; call: Call }) => {
  process.send!({ id, outcome: await perform(call) }, () => {});
});
// An ordinary exit would wait for the calls that hang.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.send!('ready');
