// Compiled by types.test.ts, where a line after @ts-expect-error that compiles is itself an error.
import { defineSubagent, type Row } from 'agentxd';
import { queueCount, queueFull, queueTable, queueWorkers } from '../../mibs/agentxd-example-mib.js';

const toRow = (name: string): Row<typeof queueTable> => ({ queueName: name, queueDepth: 1, queueLimit: 2 });

export default defineSubagent({
  name: 'types',
  setup(agent) {
    agent.scalar(
      { oid: '.1.3.6.1.9.1', type: 'Integer32', enums: { on: 1 } },
      { get: () => 'on', set: (value) => value satisfies 'on' },
    );
    agent.scalar(queueWorkers, { get: async () => 1, set: (value) => value satisfies number });
    agent.table(queueTable, { cacheMs: 5000, rows: async () => ['a'].map(toRow) });
    agent.table(queueTable, {
      rows: () => [{ queueName: 'a', queuePriority: 'low', queueJobsDone: async () => 1n }, { queueName: 'b' }],
    });
    agent.table(queueTable, {
      rows: () => ['a'].map((queueName) => ({ queueName, queuePriority: 'low', queueStatus: 'active' })),
    });
    agent.table(queueTable, {
      async *cursor(from) {
        yield { queueName: from?.queueName ?? 'a', queueDepth: 1 };
      },
      set: (change) =>
        change.action === 'destroy' || (change.after.queuePriority satisfies 'low' | 'normal' | 'high' | undefined),
    });
    void agent.notify(queueFull, toRow('a'));
    void agent.notify({ oid: '.1.3.6.1.9.0.1' });

    // @ts-expect-error a misspelt column
    agent.table(queueTable, { rows: () => [{ queueName: 'a', queueDept: 1 }] });
    // @ts-expect-error a misspelt column, through a promise and a map
    agent.table(queueTable, { rows: async () => ['a'].map((queueName) => ({ queueName, queueDept: 1 })) });
    // @ts-expect-error a misspelt column in only one of the rows
    agent.table(queueTable, { rows: () => [{ queueName: 'a' }, { queueName: 'b', queueDept: 1 }] });
    // @ts-expect-error a misspelt column in a live table
    agent.liveTable(queueTable).put({ queueName: 'a', queueDept: 1 });
    // @ts-expect-error a column of the wrong type
    agent.table(queueTable, { rows: () => [{ queueName: 'a', queueDepth: 'deep' }] });
    // @ts-expect-error a label that the enum lacks
    agent.table(queueTable, { rows: () => [{ queueName: 'a', queuePriority: 'urgent' }] });
    // @ts-expect-error a row with no index
    agent.table(queueTable, { rows: () => [{ queueDepth: 1 }] });
    // @ts-expect-error a scalar of the wrong type
    agent.scalar(queueCount, { get: () => 'many' });
    // @ts-expect-error a notification with no index
    void agent.notify(queueFull, { queueDepth: 1, queueLimit: 2 });
  },
});
