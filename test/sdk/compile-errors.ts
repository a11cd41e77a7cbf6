// Compiled by types.test.ts, where a line after @ts-expect-error that compiles is itself an error.
import {
  type Agent,
  defineSubagent,
  type Given,
  type NotificationDefinition,
  type NotificationValues,
  type Row,
  type ScalarDefinition,
  type ScalarHandlers,
  SetError,
  type TableDefinition,
  type TableHandlers,
} from 'agentxd';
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
    // @ts-expect-error a notification with no values
    void agent.notify(queueFull);
    // @ts-expect-error a notification that lacks an object
    void agent.notify(queueFull, { queueName: 'a', queueDepth: 1 });
    // @ts-expect-error a set handler for a read-only object
    agent.scalar(queueCount, { get: () => 1, set: () => {} });
    // @ts-expect-error a done handler for a read-only object
    agent.scalar(queueCount, { get: () => 1, done() {} });
    // @ts-expect-error a get that forgets to return
    agent.scalar(queueCount, { get() {} });
    // @ts-expect-error an async get that forgets to return
    agent.scalar(queueWorkers, { get: async () => {}, set: (value) => value });
    // @ts-expect-error a label that the enum lacks, from a handler
    agent.scalar(mode, { get: () => 'of' });
    // @ts-expect-error a label that the enum lacks, in a handler
    agent.scalar(mode, { get: () => 'on', set: (value) => value === 'of' });
    // @ts-expect-error a misspelt column in the row that find gives
    agent.table(queueTable, { rows: () => [], find: ({ queueName }) => ({ queueName, queueDept: 1 }) });
    // @ts-expect-error a misspelt column to blame
    void new SetError<typeof queueTable>('wrongValue', { column: 'queueLimt' });
  },
});

const mode = { oid: '.1.3.6.1.9.1', type: 'Integer32', enums: { on: 1, off: 2 } } as const;
const started = { oid: '.1.3.6.1.9.0.2', objects: { mode } } as const;

/** Right programs, which no stricter check may refuse. */
export function stillCompiles(agent: Agent, untyped: any, isOn: boolean, wide: ScalarDefinition) {
  agent.scalar(queueCount, { get: () => undefined });
  agent.scalar(queueCount, { get: async () => (isOn ? 1 : undefined) });
  agent.scalar(queueCount, { get: () => untyped, set: undefined });
  agent.scalar(queueCount, { get: async () => untyped });
  agent.scalar(queueCount, { get: () => Promise.reject(new Error('down')) });
  agent.scalar(queueCount, {
    get() {
      throw new Error('down');
    },
  });
  agent.scalar(queueCount, {
    get() {
      if (isOn) return 1;
    },
  });
  agent.scalar(mode, { get: async () => (isOn ? 'on' : 'off') });
  agent.scalar(mode, { get: () => Promise.resolve('on') });
  agent.scalar(mode, { get: () => new Promise((resolve) => resolve(isOn ? 'on' : undefined)) });
  agent.scalar({ ...mode, type: 'Bits' }, { get: () => ['on'] });
  agent.scalar(queueCount, { get: () => new Promise((resolve) => resolve(1)) });
  agent.scalar(mode, { get: () => Promise.resolve(1).then((count) => (count ? 'on' : null)) });
  agent.scalar(wide, { get: () => 1, set: () => {} });
  agent.scalar(untyped, { get: () => untyped, set: () => {} });
  agent.scalar(isOn ? queueCount : queueWorkers, { get: () => 1 });
  agent.scalar<typeof mode>(mode, { get: () => 'on' });
  agent.table(queueTable, { rows: () => [] });
  agent.table(queueTable, { rows: () => untyped });
  agent.table(queueTable, { rows: () => [untyped] });
  agent.table(queueTable, { rows: () => new Map([['a', toRow('a')]]).values() });
  agent.table(queueTable, { rows: async () => Object.freeze([toRow('a')]) });
  void agent.notify(queueFull, untyped);
  void agent.notify(untyped, untyped);
  void agent.notify(queueFull, { queueName: 'a', queueDepth: () => 1, queueLimit: 2 });
  void agent.notify(started, { mode: 'on' });
  void agent.notify(isOn ? started : queueFull, { ...toRow('a'), mode: 'on' });
  void agent.notify<typeof started>(started, { mode: 'on' });
  void new SetError('wrongValue', { column: String(untyped) });
  return {
    scalar: <S extends ScalarDefinition>(definition: S, value: Given<S>) =>
      agent.scalar(definition, { get: () => value, set: () => {} }),
    handled: <S extends ScalarDefinition>(definition: S, handlers: ScalarHandlers<S>) =>
      agent.scalar(definition, handlers),
    table: <T extends TableDefinition>(definition: T, handlers: TableHandlers<T>) => agent.table(definition, handlers),
    untypedRows: <T extends TableDefinition>(definition: T) => agent.table(definition, { rows: () => untyped }),
    notify: <N extends NotificationDefinition>(definition: N, values: NotificationValues<N>) =>
      agent.notify(definition, values),
    notifyRow: <R extends Row<typeof queueTable>>(row: R) => agent.notify(queueFull, row),
  };
}
