import type { Agent, Row, TableDefinition } from 'agentxd';
import type { Cached } from '../cached.js';
import type { Host } from '../host.js';
import { collectWhenIdle } from '../idle-collector.js';
import { Slice } from '../slices.js';

const MAX_ROWS = 500_000;

/** A table with a row for each of the kernel's items that `toRow` takes. */
export interface KernelTable<T extends TableDefinition, Item> {
  readonly definition: T;
  readonly items: (() => Iterable<Item> | Promise<Iterable<Item>>) | Cached<Promise<Iterable<Item>>>;
  toRow(item: Item): Row<T> | undefined;
}

export function serveTable<const T extends TableDefinition, Item>(
  agent: Agent,
  host: Host,
  table: KernelTable<T, Item>,
): void {
  const source = 'remainingMs' in table.items ? table.items : undefined;
  host.table(agent, table.definition, () => rowsOf(host, table), source);
}

export async function countRows<T extends TableDefinition, Item>(
  host: Host,
  table: KernelTable<T, Item>,
): Promise<number> {
  collectWhenIdle();
  let count = 0;
  for await (const _ of rowsOf(host, table)) count++;
  return count;
}

/** The kernel can tell apart what a MIB's index cannot, such as two listeners on one port. The first has the row. */
async function* rowsOf<T extends TableDefinition, Item>(
  host: Host,
  { definition, items, toRow }: KernelTable<T, Item>,
): AsyncGenerator<Row<T>> {
  const seen = new Set<string>();
  const given = await items();
  const slice = new Slice();
  for (const item of given) {
    if (slice.isOver) await slice.giveWay();
    const row = toRow(item);
    if (!row) continue;
    const key = keyOf(definition, row);
    if (seen.has(key)) continue;
    if (seen.size === MAX_ROWS) {
      return host.warnOnce(
        `${definition.name} has over ${MAX_ROWS} rows, and the rest are left out; -I switches a table off`,
      );
    }
    seen.add(key);
    yield row;
  }
}

function keyOf({ index }: TableDefinition, row: Readonly<Record<string, unknown>>): string {
  return index
    .map(({ name }) => {
      const part = row[name];
      return Buffer.isBuffer(part) ? part.toString('latin1') : part;
    })
    .join(' ');
}
