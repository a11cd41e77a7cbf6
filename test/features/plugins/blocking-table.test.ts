import { expect, test } from 'vitest';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';

const ROOT = '.1.3.6.1.4.1.8072.9999.7';
const PLUGIN = `
const table = (arc) => ({
  oid: '${ROOT}.' + arc,
  index: [{ name: 'id', type: 'Integer32' }],
  columns: { value: { id: 1, type: 'Integer32' } },
});
export default {
  name: 'two',
  setup(agent) {
    agent.table(table(1), { rows: () => [{ id: 1, value: 7 }] });
    agent.table(table(2), { rows: () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000), []) });
  },
};`;

test.skipIf(lacksSnmpTools())("a plugin's table that blocks does not hold back the cells before it", async () => {
  const daemon = await startDaemon({ config: 'subagent two $DIR/two.mjs', files: { 'two.mjs': PLUGIN } });
  const { stdout, stderr } = await daemon.snmp.with('-t', '2').bulkGet(`${ROOT}.1`);
  expect(stdout || stderr).toBe(`${ROOT}.1.1.1.1 = INTEGER: 7\n`);
});
