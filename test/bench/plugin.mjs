// SDK subagents for the benchmark. The cell at column C, row R holds R * 10 + C.  usage: SOCKET KIND SIZE
import { runSubagent } from 'agentxd';

const [address, kind, size] = process.argv.slice(2);
const oid = '.1.3.6.1.4.1.8072.9999.9999.50';
const numbers = Array.from({ length: Number(size) }, (_, i) => i + 1);
const column = (id) => ({ id, type: 'Integer32' });
const table = { oid, index: [{ name: 'n', type: 'Integer32' }], columns: { a: column(1), b: column(2), c: column(3) } };
const row = (n) => ({ n, a: n * 10 + 1, b: n * 10 + 2, c: n * 10 + 3 });
const live = (rows, options) => (agent) => {
  const served = agent.liveTable(table, options);
  for (const n of rows) served.put(row(n));
};

const setups = {
  function: () => [(agent) => agent.table(table, { rows: () => numbers.map(row) })],
  live: () => [live(numbers)],
  registrations: () => [live(numbers, { shared: true })],
  sessions: () => numbers.map((n) => live([n], { shared: true })),
};
const log = { debug() {}, info() {}, warn: console.error, error: console.error };
for (const setup of setups[kind]()) await runSubagent({ name: 'bench', setup }, { address, log }).ready;
console.log('serving');
