import type { Agent, Row } from 'agentxd';
import { laTable } from '../../../mibs/ucd-snmp-mib.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { errorFlag } from './error-flag.js';

const MINUTES = [1, 5, 15];

export function serveLoad(agent: Agent, host: Host): void {
  host.table(agent, laTable, () => {
    const loads = fields(host.files.text('/proc/loadavg') ?? '').map(Number);
    const { maxLoads } = host.settings.system;
    return MINUTES.flatMap((_, at) => (Number.isFinite(loads[at]) ? [loadRow(at, loads[at]!, maxLoads[at]!)] : []));
  });
}

function loadRow(at: number, load: number, max: number): Row<typeof laTable> {
  const message = max > 0 && load >= max ? `${MINUTES[at]} min Load Average too high (= ${load.toFixed(2)})` : '';
  return {
    laIndex: at + 1,
    laNames: `Load-${MINUTES[at]}`,
    laLoad: load.toFixed(2),
    laConfig: max.toFixed(2),
    laLoadInt: Math.round(load * 100),
    laLoadFloat: load,
    laErrorFlag: errorFlag(message),
    laErrMessage: message,
  };
}
