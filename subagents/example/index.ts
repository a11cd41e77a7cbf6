import { defineSubagent, type Row } from 'agentxd';
import { queueCount, queueFull, queueTable, queueWorkers } from '../../mibs/agentxd-example-mib.js';

/** An imaginary job broker, for AGENTXD-EXAMPLE-MIB. Its numbers change only when a manager sets something. */
export default defineSubagent({
  name: 'queues',
  setup(agent, options) {
    let workers = Number(options.workers ?? 4);
    agent.scalar(queueWorkers, { get: () => workers, set: (count) => (workers = count) });

    const queues = agent.liveTable(queueTable, {
      writable: true,
      done({ after }) {
        if (after?.queueLimit && (after.queueDepth ?? 0) >= after.queueLimit) void agent.notify(queueFull, after);
      },
    });
    agent.scalar(queueCount, { get: () => queues.size });

    const usual = { queueLimit: 100, queuePriority: 'normal', queueStatus: 'active' } satisfies Partial<
      Row<typeof queueTable>
    >;
    queues.put({ ...usual, queueName: 'mail', queueDepth: 12, queueJobsDone: 5_000_000_000n });
    queues.put({ ...usual, queueName: 'print', queueDepth: 3, queueJobsDone: 48, queuePriority: 'low' });
  },
});
