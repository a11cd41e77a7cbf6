import { vacmMib } from '../../../subagents/vacm-mib/index.js';
import type { RuleStore } from '../../../subagents/vacm-mib/rule-table.js';
import { ManagedRows } from '../../access/managed-rows.js';
import type { RuleOf, Table } from '../../access/rules.js';
import type { Config } from '../../config/load.js';
import { isModuleOn } from '../../config/sections/modules.js';
import type { Core } from '../core.js';
import type { Part } from '../part.js';

export async function vacmMibPart(core: Core, { modules }: Config): Promise<Part> {
  const managed = new ManagedRows(core.access, core.store);
  // Stored rows count even when nobody can see them, as they may restrict.
  if (!isModuleOn(modules, 'vacm_vars')) return {};
  const storeOf = <T extends Table>(table: T): RuleStore<RuleOf[T]> => ({
    rows: () => managed.rows(table),
    isFull: () => managed.isFull(table),
    stage: (rule, row) => managed.stage(table, rule, row),
    commit: () => managed.commit(),
    abandon: () => managed.abandon(),
  });
  await core.runInline(
    vacmMib({
      contexts: () => core.services.registry.contextNames(),
      groups: storeOf('groups'),
      access: storeOf('access'),
      families: storeOf('families'),
    }),
  );
  return {};
}
