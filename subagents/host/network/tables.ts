import type { Agent, Row, TableDefinition } from 'agentxd';
import type { Cached } from '../cached.js';
import type { Host } from '../host.js';
import { andThen, FEW, Slice, type Soon } from '../slices.js';

const MAX_ROWS = 500_000;

/** From a reading that others use too. The rows expire with it. */
export type Items<Item> = (() => Soon<Iterable<Item>>) & Pick<Cached<unknown>, 'remainingMs'>;

/** A table with a row for each of the kernel's items that `toRow` takes. */
export interface KernelTable<T extends TableDefinition, Item> {
  readonly definition: T;
  readonly items: (() => Soon<Iterable<Item>>) | Items<Item>;
  toRow(item: Item): Row<T> | undefined;
}

export function serveTable<const T extends TableDefinition, Item>(
  agent: Agent,
  host: Host,
  table: KernelTable<T, Item>,
): void {
  const source = 'remainingMs' in table.items ? table.items : undefined;
  host.table(agent, table.definition, () => andThen(table.items(), (items) => rowsOf(host, table, items)), source);
}

/** Whether a table that has `count` rows may have another. */
export function hasRoom(host: Host, name: string | undefined, count: number): boolean {
  if (count < MAX_ROWS) return true;
  host.warnOnce(`${name} has over ${MAX_ROWS} rows, and the rest are left out; -I switches a table off`);
  return false;
}

/** The kernel can tell apart what a MIB's index cannot, such as two listeners on one port. The first has the row. */
function rowsOf<T extends TableDefinition, Item>(
  host: Host,
  { definition, toRow }: KernelTable<T, Item>,
  items: Iterable<Item>,
): Iterable<Row<T>> | AsyncIterable<Row<T>> {
  const seen = new Set<string>();
  const isNew = (row: Row<T> | undefined): row is Row<T> =>
    row !== undefined && seen.size < seen.add(keyOf(definition, row)).size;
  if (Array.isArray(items) && items.length <= FEW) return items.map((item) => toRow(item)).filter(isNew);
  return (async function* () {
    const slice = new Slice();
    for (const item of items) {
      if (slice.isOver) await slice.giveWay();
      const row = toRow(item);
      if (!isNew(row)) continue;
      if (!hasRoom(host, definition.name, seen.size - 1)) return;
      yield row;
    }
  })();
}

function keyOf({ index }: TableDefinition, row: Readonly<Record<string, unknown>>): string {
  return index
    .map(({ name }) => {
      const part = row[name];
      return Buffer.isBuffer(part) ? part.toString('latin1') : part;
    })
    .join(' ');
}
