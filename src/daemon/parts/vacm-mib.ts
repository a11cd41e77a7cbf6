import { vacmMib } from '../../../subagents/vacm-mib/index.js';
import { openVacmRows, VACM_SECTION } from '../../access/stored-rows.js';
import type { Config } from '../../config/load.js';
import { isModuleOn } from '../../config/sections/modules.js';
import { takeOverVacm } from '../../features/vacm/takeover.js';
import type { Core } from '../core.js';
import type { Part } from '../part.js';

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
