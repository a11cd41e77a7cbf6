import type { Config } from '../../config/load.js';
import type { PartFactory } from '../part.js';
import { agentxMibPart } from './agentx-mib.js';
import { hostPart } from './host.js';
import { overridesPart } from './overrides.js';
import { notifyPart } from './notify.js';
import { pluginsPart } from './plugins.js';
import { proxyPart } from './proxy.js';
import { scriptsPart } from './scripts.js';
import { snmpv2MibPart } from './snmpv2-mib.js';
import { sourceNamesPart } from './source-names.js';
import { vacmMibPart } from './vacm-mib.js';
import { snmpv3Part } from './snmpv3.js';

/** Under -X they are left to the other master. */
const MASTER_ONLY: readonly PartFactory[] = [snmpv2MibPart, agentxMibPart, vacmMibPart, snmpv3Part, notifyPart];

export async function partsFor({ daemon }: Config): Promise<readonly PartFactory[]> {
  if (!daemon.isSubagent) return PARTS;
  const { subagentRolePart } = await import('./subagent-role.js');
  return [subagentRolePart, ...PARTS.filter((part) => !MASTER_ONLY.includes(part))];
}

/** In the order in which they are made and configured. */
const PARTS: readonly PartFactory[] = [
  // One part a line.
  snmpv2MibPart,
  agentxMibPart,
  hostPart,
  vacmMibPart,
  sourceNamesPart,
  snmpv3Part,
  overridesPart,
  notifyPart,
  proxyPart,
  pluginsPart,
  scriptsPart,
];
