import type { Feature } from '../daemon/feature.js';
import { access } from './access/index.js';
import { admission } from './admission/index.js';
import { agentxMib } from './agentx-mib/index.js';
import { events } from './events/index.js';
import { host } from './host/index.js';
import { logmatch } from './logmatch/index.js';
import { notificationLog } from './notification-log/index.js';
import { notify } from './notify/index.js';
import { overrides } from './overrides/index.js';
import { plugins } from './plugins/index.js';
import { proxy } from './proxy/index.js';
import { schedules } from './schedules/index.js';
import { scripts } from './scripts/index.js';
import { self } from './self/index.js';
import { snmpdModules } from './snmpd-modules/index.js';
import { snmpv3 } from './snmpv3/index.js';
import { sources } from './sources/index.js';
import { subagentRole } from './subagent-role/index.js';
import { system } from './system/index.js';
import { tables } from './tables/index.js';
import { tls } from './tls/index.js';

/** In the order in which they start and are configured. One feature a line. */
export const FEATURES: readonly Feature[] = [
  subagentRole,
  system,
  agentxMib,
  host,
  logmatch,
  access,
  admission,
  snmpv3,
  tls,
  overrides,
  tables,
  notify,
  notificationLog,
  self,
  proxy,
  plugins,
  scripts,
  sources,
  snmpdModules,
  events,
  schedules,
];
