// npm run bench [-- PATTERN]: prints Markdown tables of the cases whose name matches.
import { availableParallelism, cpus } from 'node:os';
import { findProgram } from '../support/requirements.js';
import { COLD } from './cold.js';
import { COMPARISONS } from './comparisons.js';
import { GROWTH, HOSTS } from './growth.js';
import { LOOK_UPS } from './mib-folder.js';
import { POLLING } from './polling.js';
import { SOURCES } from './source.js';
import { STARTS } from './starts.js';

const missing = ['snmpd', 'snmpget', 'gcc', 'net-snmp-config'].filter((program) => !findProgram(program));
if (missing.length > 0) {
  console.error(`The benchmark needs ${missing.join(', ')}: apt-get install snmpd snmp gcc libsnmp-dev`);
  process.exit(1);
}

const pattern = new RegExp(process.argv[2] ?? '', 'i');
const format = (value: number) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
const printRow = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`);

function chosen<T extends { work: string }>(cases: T[], ...heads: string[]) {
  const matching = cases.filter(({ work }) => pattern.test(work));
  if (matching.length > 0) console.log(`\n| ${heads.join(' | ')} |\n${'| --- '.repeat(heads.length)}|`);
  return matching;
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const { measure } of chosen(COLD, 'work', 'snmpd', 'agentxd', 'ratio')) {
  for (const [work, unit, theirs, ours] of await measure())
    printRow(
      work,
      theirs ? format(theirs) + unit : '',
      format(ours) + unit,
      theirs ? `${(ours / theirs).toFixed(2)}x` : '',
    );
}
for (const { work, unit, measure } of chosen(COMPARISONS, 'work', 'snmpd', 'agentxd', 'ratio')) {
  const [theirs, ours] = await measure();
  printRow(
    work,
    format(theirs) + unit,
    format(ours) + unit,
    unit.endsWith('/s') ? `${(ours / theirs).toFixed(2)}x` : '',
  );
}
for (const { work, measure } of chosen(
  [...STARTS, ...LOOK_UPS],
  'processor time of',
  'the other',
  'agentxd',
  'ratio',
)) {
  const [theirs, ours] = await measure();
  printRow(work, `${format(theirs)} ms`, `${format(ours)} ms`, `${(ours / theirs).toFixed(2)}x`);
}
for (const { work, sizes, measure } of chosen(GROWTH, 'cost of a', 'sizes', 'µs at each size')) {
  const costs: string[] = [];
  for (const size of sizes) costs.push(format(await measure(size)));
  printRow(work, sizes.map(format).join('; '), costs.join('; '));
}
for (const { work, measure } of chosen(HOSTS, 'host', 'first walk', 'longest Get of sysUpTime', 'of hrSystemUptime')) {
  printRow(work, ...(await measure()).map((ms) => `${format(ms)} ms`));
}
for (const { work, measure } of chosen(POLLING, 'first; later poll of', 'PySNMP', 'net-snmp', 'agentxd/client')) {
  printRow(work, ...(await measure()).map((times) => `${times.map(format).join('; ')} ms`));
}
for (const { work, measure } of chosen(SOURCES, 'fetch and walk of a', 'first', 'later')) {
  printRow(work, ...(await measure()).map((ms) => `${format(ms)} ms`));
}
