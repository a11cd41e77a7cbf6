import { vacmMib } from '../../../subagents/engine/vacm-mib/index.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import type { Config } from './config.js';
import { configuredRules } from './configured-rules.js';
import { openVacmRows, VACM_SECTION } from './stored-rows.js';
import { takeOverVacm } from './takeover.js';

export async function accessPart(core: Core, { modules, access, shorthandLines }: Config): Promise<Part<Config>> {
  if (core.snmpdFile) core.store.seed(VACM_SECTION, takeOverVacm(core.snmpdFile, access, shorthandLines));
  const managed = openVacmRows(core.access, core.store);
  // Stored rows count even when nobody can see them, as they may restrict.
  if (isModuleOn(modules, 'vacm_vars')) await serveTables(core, managed);
  if (isModuleOn(modules, 'nsVacmAccessTable')) {
    core.runOnDemand(['.1.3.6.1.4.1.8072.1.9'], async () => {
      const { netSnmpVacmMib } = await import('../../../subagents/engine/vacm-mib/net-snmp.js');
      await core.runInline(netSnmpVacmMib(managed.table('access')));
    });
  }
  return configuredRules(core);
}

async function serveTables(core: Core, managed: ReturnType<typeof openVacmRows>): Promise<void> {
  await core.runInline(
    vacmMib({
      contexts: () => core.services.registry.contextNames(),
      groups: managed.table('groups'),
      access: managed.table('access'),
      families: managed.table('families'),
    }),
    () => managed.persist(),
  );
}
