import { formatOid, formatOidValue, parseOid } from '../../../protocol/oid.js';
import type { CapabilityRow } from '../../../subagents/engine/snmpv2-mib/capabilities.js';
import { capabilitiesMib, setSerialMib, snmpMib, systemMib } from '../../../subagents/engine/snmpv2-mib/index.js';
import { LINUX_AGENT, type SystemView } from '../../../subagents/engine/snmpv2-mib/system.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Capability } from '../../master/agentx/capabilities.js';
import { storedRecord, storedText } from '../../state/shape.js';
import type { Config } from './config.js';
import { takeOverSystem } from './takeover.js';

export async function snmpv2MibPart(core: Core, { modules }: Config): Promise<Part<Config>> {
  const { capabilities } = core.services;
  if (core.snmpdFile) core.store.seed('system', takeOverSystem(core.snmpdFile));
  const state = core.store.section('system', parseStored);
  let configured: ReturnType<SystemView['configured']> = {};
  const system: SystemView = {
    configured: () => configured,
    stored: (name) => state.value?.[name],
    inherited(name) {
      const hex = state.value?.[`${name}Hex`];
      return hex === undefined ? undefined : Buffer.from(hex, 'hex');
    },
    store: (name, value) => state.save({ ...state.value, [name]: value }),
  };
  await core.runModules(modules, {
    sysORTable: capabilitiesMib({
      watch({ added, removed }) {
        capabilities.on('added', (capability) => added(capability.context, toRow(capability)));
        capabilities.on('removed', (capability) => removed(capability.context, toRow(capability)));
      },
    }),
    system_mib: systemMib(system),
    snmp_mib: snmpMib(core.counters),
    setSerialNo: setSerialMib(),
  });
  return {
    prepare:
      ({ system: given }) =>
      () => {
        core.objectId = given.sysObjectID ?? parseOid(LINUX_AGENT);
        configured = { ...given, sysObjectID: given.sysObjectID && formatOid(given.sysObjectID) };
      },
  };
}

function parseStored(stored: unknown): Readonly<Record<string, string | undefined>> {
  return Object.fromEntries(
    Object.entries(storedRecord(stored, 'it')).map(([name, value]) => [name, storedText(value, name)]),
  );
}

function toRow({ index, id, description }: Capability): CapabilityRow {
  return { sysORIndex: index, sysORID: formatOidValue(id), sysORDescr: description };
}
