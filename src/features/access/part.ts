import { vacmMib } from '../../../subagents/engine/vacm-mib/index.js';
import type { Config } from '../../config/load.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { openVacmRows, VACM_SECTION } from './stored-rows.js';
import { takeOverVacm } from './takeover.js';

export async function vacmMibPart(core: Core, { modules, access, shorthandLines }: Config): Promise<Part> {
  if (core.snmpdFile) core.store.seed(VACM_SECTION, takeOverVacm(core.snmpdFile, access, shorthandLines));
  const managed = openVacmRows(core.access, core.store);
  // Stored rows count even when nobody can see them, as they may restrict.
  if (!isModuleOn(modules, 'vacm_vars')) return {};
  await core.runInline(
    vacmMib({
      contexts: () => core.services.registry.contextNames(),
      groups: managed.table('groups'),
      access: managed.table('access'),
      families: managed.table('families'),
    }),
    () => managed.persist(),
  );
  return {};
}
