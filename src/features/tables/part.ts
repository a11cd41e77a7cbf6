import { isDeepStrictEqual } from 'node:util';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Agent, Registration } from '../../sdk/agent.js';
import type { Row, TableDefinition } from '../../shared/objects/definitions.js';
import { SetError } from '../../shared/objects/set-error.js';
import { errorMessage } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import type { ConfiguredTable } from './resolve.js';

const MAX_CREATED_ROWS = 1000;

/** What managers have changed in a table lasts until its lines change or the daemon stops. */
export async function tablesPart(core: Core): Promise<Part<Config>> {
  let agent!: Agent;
  await core.runInline({ name: 'table lines', setup: (given) => void (agent = given) });
  const served = new Map<ConfiguredTable, Registration>();
  return {
    prepare:
      ({ tables }) =>
      () => {
        for (const [table, registration] of served) {
          if (tables.some((next) => isSame(table, next))) continue;
          registration.remove();
          served.delete(table);
        }
        for (const table of tables.filter((next) => ![...served.keys()].some((kept) => isSame(kept, next)))) {
          try {
            served.set(table, serve(agent, table));
          } catch (error) {
            core.log.warn(`${formatOrigin(table.origin)}: the table is not served: ${errorMessage(error)}`);
          }
        }
      },
  };
}

function isSame(a: ConfiguredTable, b: ConfiguredTable): boolean {
  return isDeepStrictEqual([a.definition, a.rows], [b.definition, b.rows]);
}

function serve(agent: Agent, { definition, rows }: ConfiguredTable): Registration {
  const table = agent.liveTable(definition, {
    writable: Object.values(definition.columns).some(({ access }) => access?.match(/write|create/)),
    test({ action }): void {
      if (action === 'create' && table.size >= rows.length + MAX_CREATED_ROWS)
        throw new SetError('resourceUnavailable');
    },
  });
  for (const row of rows) table.put(row as Row<TableDefinition>);
  return table;
}
