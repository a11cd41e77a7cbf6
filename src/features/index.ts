import type { Config } from '../config/load.js';
import type { PartFactory } from '../daemon/feature.js';
import { vacmMibPart } from './access/part.js';
import { sourceNamesPart } from './access/source-names.js';
import { agentxMibPart } from './agentx-mib/part.js';
import { hostPart } from './host/part.js';
import { notifyPart } from './notify/part.js';
import { overridesPart } from './overrides/part.js';
import { pluginsPart } from './plugins/part.js';
import { proxyPart } from './proxy/part.js';
import { scriptsPart } from './scripts/part.js';
import { snmpv3Part } from './snmpv3/part.js';
import { snmpv2MibPart } from './system/part.js';

/** Under -X they are left to the other master. */
const MASTER_ONLY: readonly PartFactory[] = [snmpv2MibPart, agentxMibPart, vacmMibPart, snmpv3Part, notifyPart];

export async function partsFor({ daemon }: Config): Promise<readonly PartFactory[]> {
  if (!daemon.isSubagent) return PARTS;
  const { subagentRolePart } = await import('./subagent-role/part.js');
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
