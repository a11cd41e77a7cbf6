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

/** In the order in which they are made and configured. */
export const PARTS: readonly PartFactory[] = [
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
