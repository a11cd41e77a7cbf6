import type { Oid } from '../../protocol/oid.js';
import { Type, type Value } from '../../protocol/value.js';
import type { Logger } from '../log/logger.js';
import type { RepeatFilter } from '../log/repeat-filter.js';
import type {
  Awaitable,
  NotificationDefinition,
  Received,
  Row,
  Syntax,
  TableDefinition,
} from '../shared/objects/definitions.js';
import { fromWire } from '../shared/objects/from-wire.js';
import { notificationVarbinds } from '../shared/objects/notification.js';
import type { Fields } from '../shared/objects/row-index.js';
import { WIRE_TYPES } from '../shared/objects/syntax.js';
import { TableShape } from '../shared/objects/table-shape.js';
import { toOid, toWire } from '../shared/objects/to-wire.js';
import { errorMessage } from '../util/errors.js';
import { andThen } from '../util/maybe-async.js';
import type { Agent, LiveTable, LiveTableOptions, RegionOptions, Registration, Store } from './agent.js';
import type { Link, Release } from './links/link.js';
import { LiveRows } from './live-table.js';
import { regionOf, rowRegionOf } from './regions.js';
import { StoredRows } from './store/stored-rows.js';
import { type CursorHandlers, CursorSource } from './tree/cursor-source.js';
import { FindingSource } from './tree/finding-source.js';
import type { TreeNode } from './tree/node.js';
import type { RowSource } from './tree/rows.js';
import { ScalarNode, type UntypedScalarHandlers } from './tree/scalar.js';
import { ScalarGroup } from './tree/scalar-group.js';
import { type GivenRows, SnapshotSource } from './tree/snapshot-source.js';
import { SubtreeNode } from './tree/subtree.js';
import { TableNode } from './tree/table.js';
import { TableWriter, type WriteHandlers } from './tree/table-writer.js';
import type { Tree } from './tree/tree.js';

/** What the agents of one running subagent share. */
export interface Runtime {
  readonly tree: Tree;
  readonly link: Link;
  readonly log: Logger;
  readonly faults: RepeatFilter;
  readonly signal: AbortSignal;
  readonly store: Store;
  readonly cleanups: (() => Awaitable<void>)[];
}

type UntypedTableHandlers = WriteHandlers &
  Partial<CursorHandlers> & { rows?(): Awaitable<GivenRows>; cacheMs?: number; cacheCells?: boolean };

/** The Agent of one context. This is where the plugin's types end: behind it, the definitions check every value. */
export function createAgent(runtime: Runtime, context: string): Agent {
  const { tree, link, log, faults, signal, store, cleanups } = runtime;

  const serve = (node: TreeNode, register: () => Release): Registration => {
    tree.add(context, node);
    let release: Release | undefined;
    try {
      release = register();
    } finally {
      if (!release) tree.remove(context, node);
    }
    return {
      remove() {
        if (!release) return;
        release();
        release = undefined;
        tree.remove(context, node);
      },
    };
  };
  const serveWhole = (node: TreeNode, options: RegionOptions): Registration =>
    serve(node, () => link.register(regionOf(context, node.root, options), node.label));

  const agent: Agent = {
    log,
    signal,
    store,
    uptime: () => link.uptime(),
    context: (name) => createAgent(runtime, name),
    onStop: (cleanup) => void cleanups.push(cleanup),

    scalar: (definition, handlers) =>
      serveWhole(new ScalarNode(definition, handlers as UntypedScalarHandlers, faults), handlers),

    scalars(definitions, handlers) {
      const served: Registration[] = [];
      const remove = (): void => served.forEach((registration) => registration.remove());
      try {
        for (const member of new ScalarGroup(definitions, handlers, tree, faults).members)
          served.push(serveWhole(member, handlers));
      } catch (error) {
        remove();
        throw error;
      }
      return { remove };
    },

    subtree: (oid, handlers) => serveWhole(new SubtreeNode(oid, handlers, faults), handlers),

    spinLock(definition, options) {
      // RFC 2579 asks for a pseudo-random start where the last value is unknown.
      let value = Math.floor(Math.random() * (2 ** 31 - 1));
      return agent.scalar(definition, { ...options, get: () => value, set: (next) => (value = next) });
    },

    table(definition, handlers) {
      const shape = new TableShape(definition);
      const untyped = handlers as UntypedTableHandlers;
      const source = sourceOf(shape, untyped, faults);
      return serveWhole(
        new TableNode(shape, source, new TableWriter(shape, source, untyped, faults), faults, untyped),
        handlers,
      );
    },

    liveTable<T extends TableDefinition>(definition: T, options: LiveTableOptions<T> = {}): LiveTable<T> {
      const handlers = options as WriteHandlers &
        RegionOptions & { writable?: boolean; shared?: boolean; stored?: boolean };
      const shape = new TableShape(definition);
      const registerRow = (key: Oid): Release =>
        link.register(rowRegionOf(context, shape, key, handlers), `a row of ${shape.label}`);
      const stored = handlers.stored ? new StoredRows(shape, context, store, faults) : undefined;
      const live = new LiveRows(shape, faults, handlers.shared ? registerRow : undefined, stored);
      const isWritable = handlers.writable ?? (handlers.set || handlers.done || stored);
      const writer = new TableWriter(
        shape,
        live.rows,
        isWritable ? handlers : {},
        faults,
        isWritable ? live : undefined,
      );
      const node = new TableNode(shape, live.rows, writer, faults);
      const registration = handlers.shared
        ? serve(node, () => () => live.unregisterRows())
        : serveWhole(node, handlers);
      for (const index of stored?.createdIndexes() ?? []) live.put({ ...shape.toPlain(writer.defaults()), ...index });
      if (stored) cleanups.push(stored.save);
      return {
        ...registration,
        get size() {
          return live.rows.byKey.size;
        },
        put: (row) => live.put(row),
        get: (key) => live.get(key) as Row<T> | undefined,
        delete: (key) => live.delete(key),
        [Symbol.iterator]: () => (live.rows.byKey.values() as Row<T>[]).values(),
      };
    },

    async notify(definition: NotificationDefinition, values?: Fields) {
      try {
        await andThen(notificationVarbinds(definition, values ?? {}), (varbinds) => link.notify(context, varbinds));
        return true;
      } catch (error) {
        faults.warn(`notification ${definition.name ?? definition.oid} was not sent: ${errorMessage(error)}`);
        return false;
      }
    },

    capabilities: (oid, description) => ({ remove: link.addCapability(context, toOid(oid), Buffer.from(description)) }),

    async allocateIndex(index, which = 'new') {
      const [choice, wanted] =
        typeof which === 'string' ? [which, blankOf(index)] : (['given', toWire(index, which.value)] as const);
      const { value, release } = await link
        .allocateIndex(context, choice, { name: toOid(index.oid), value: wanted })
        .catch((error: unknown) => {
          throw new Error(`cannot allocate a value of the index ${index.oid}: ${errorMessage(error)}`);
        });
      try {
        return { value: fromWire(index, value) as Received<typeof index>, remove: release };
      } catch {
        release();
        throw new Error(`the master chose a value that the index ${index.oid} does not allow; ask for a given one`);
      }
    },
  };
  return agent;
}

function sourceOf(shape: TableShape, handlers: UntypedTableHandlers, faults: RepeatFilter): RowSource {
  if (typeof handlers.cursor === 'function') return new CursorSource(shape, handlers as CursorHandlers, faults);
  if (typeof handlers.rows !== 'function')
    throw new TypeError(`${shape.label}: a table needs a rows or cursor function`);
  const snapshot = [shape, () => handlers.rows!(), () => handlers.cacheMs ?? 0, faults] as const;
  return typeof handlers.find === 'function'
    ? new FindingSource((index) => handlers.find!(index), ...snapshot)
    : new SnapshotSource(...snapshot);
}

/** The value that must accompany a request for a new index, though the master ignores it. */
function blankOf(index: Syntax): Value {
  const type = WIRE_TYPES[index.type];
  if (type === Type.ObjectIdentifier) return { type, data: [0, 0] };
  if (type === Type.OctetString || type === Type.IpAddress || type === Type.Opaque)
    return { type, data: new Uint8Array(4) };
  return type === Type.Counter64 ? { type, data: 0n } : ({ type, data: 0 } as Value);
}
