import { formatOid, isWithin, type Oid, parseOid } from '../../../protocol/oid.js';
import { isException, type Value, type Varbind } from '../../../protocol/value.js';
import { loggerFrom } from '../../log/logger.js';
import type { Store, Subagent, SubagentOptions } from '../../sdk/agent.js';
import { launch } from '../../sdk/launch.js';
import { openStore } from '../../sdk/store/plugin-store.js';
import { RequestError } from '../../shared/backend.js';
import type {
  Given,
  Received,
  ReceivedRow,
  RowKey,
  ScalarDefinition,
  Syntax,
  TableDefinition,
} from '../../shared/objects/definitions.js';
import { fromWire } from '../../shared/objects/from-wire.js';
import { type SubtreeChange, toPlainVarbind, type TypedValue } from '../../shared/objects/plain-varbind.js';
import type { Fields } from '../../shared/objects/row-index.js';
import { TableShape } from '../../shared/objects/table-shape.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { WHOLE_VIEW } from '../access/view.js';
import { createServices } from '../agentx/services.js';
import { Dispatcher } from '../dispatch/dispatcher.js';
import { inlineLink } from './inline-link.js';

/** A varbind, typed by what is on the wire: text is an OctetString, and an enum its number. */
export type TestVarbind = SubtreeChange;

/** The columns that a Set may name. A RowStatus takes the commands of RFC 2579. */
export type Assignments<T extends TableDefinition> = {
  readonly [Name in keyof T['columns']]?: T['columns'][Name]['type'] extends 'RowStatus'
    ? 'active' | 'notInService' | 'createAndGo' | 'createAndWait' | 'destroy'
    : Given<T['columns'][Name]>;
};

/** A manager's view of one plugin. A request that fails rejects with an error whose `code` is SNMP's name for it. */
export interface TestedSubagent {
  /** Undefined when there is no such instance. */
  get<const S extends ScalarDefinition>(scalar: S): Promise<Received<S> | undefined>;
  get(oid: string): Promise<TestVarbind | undefined>;
  /** Everything below an OID; by default, everything. */
  walk(root?: string | { readonly oid: string }): Promise<TestVarbind[]>;
  rows<const T extends TableDefinition>(table: T): Promise<ReceivedRow<T>[]>;
  set<const S extends ScalarDefinition>(scalar: S, value: Given<S>): Promise<void>;
  set<const T extends TableDefinition>(table: T, row: RowKey<T>, values: Assignments<T>): Promise<void>;
  /** One request, which takes effect whole or not at all. */
  set(varbinds: readonly (TypedValue & { readonly oid: string })[]): Promise<void>;
  /** Those sent so far, without sysUpTime.0 and snmpTrapOID.0. */
  readonly notifications: readonly { readonly oid: string; readonly varbinds: readonly TestVarbind[] }[];
  /** The warnings and errors logged so far, such as values that did not fit. */
  readonly problems: readonly string[];
  /** The plugin's `agent.store`. Hand it to another `testSubagent` to try a restart. */
  readonly store: Store;
  stop(): Promise<void>;
}

export interface TestOptions {
  /** Handed to `setup`. */
  readonly options?: SubagentOptions;
  /** The context that requests are made in. */
  readonly context?: string;
  /** That of an earlier run. Defaults to an empty one in memory. */
  readonly store?: Store;
}

const IN_MEMORY = { path: '', content: undefined, write: async () => {} };
const BULK = { nonRepeaters: 0, maxRepetitions: 256, room: Infinity };

/** Runs a plugin in memory, behind the daemon's own dispatch: no daemon, no socket. */
export async function testSubagent(
  subagent: Subagent,
  { options = {}, context = '', store = openStore(IN_MEMORY) }: TestOptions = {},
): Promise<TestedSubagent> {
  const notifications: TestedSubagent['notifications'][number][] = [];
  const problems: string[] = [];
  const log = loggerFrom((level, message) => void ((level === 'warn' || level === 'error') && problems.push(message)));
  const services = createServices((_, [, trap, ...objects]) => {
    notifications.push({ oid: formatOid(trap!.value.data as Oid), varbinds: objects.map(toPlainVarbind) });
  });
  const running = launch(subagent, inlineLink(services), options, log, () => store);
  await running.ready;
  const dispatcher = new Dispatcher(services.registry, log);
  const scope = { context, view: WHOLE_VIEW };

  const request = async <T>(names: readonly Oid[], work: () => T | Promise<T>): Promise<T> => {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      const failure = new Error(`${error.message} at ${formatOid(names[error.position] ?? [])}`, {
        cause: problems.at(-1),
      });
      throw Object.assign(failure, { code: error.message });
    }
  };

  const walk = async (root: Oid): Promise<Varbind[]> => {
    const found: Varbind[] = [];
    for (;;) {
      const names = [found.at(-1)?.name ?? root];
      for (const varbind of await request(names, () => dispatcher.getBulk(scope, { ...BULK, names }))) {
        if (isException(varbind.value) || !isWithin(varbind.name, root)) return found;
        found.push(varbind);
      }
    }
  };

  const get = async (target: string | ScalarDefinition): Promise<unknown> => {
    const names = [typeof target === 'string' ? parseOid(target) : instanceOf(target)];
    const [varbind] = await request(names, () => dispatcher.get(scope, names));
    if (isException(varbind!.value)) return undefined;
    return typeof target === 'string' ? toPlainVarbind(varbind!) : fromWire(target, varbind!.value);
  };

  const set = async (target: SetTarget, value?: unknown, values?: Fields): Promise<void> => {
    const varbinds = toVarbinds(target, value, values);
    await request(
      varbinds.map(({ name }) => name),
      () => dispatcher.set(scope, varbinds),
    );
  };

  return {
    get: get as TestedSubagent['get'],
    set: set as TestedSubagent['set'],
    walk: async (root) =>
      (await walk(root === undefined ? [] : parseOid(typeof root === 'string' ? root : root.oid))).map(toPlainVarbind),
    rows: async <T extends TableDefinition>(table: T) => {
      const shape = new TableShape(table);
      return shape.toRows(await walk(shape.root)) as ReceivedRow<T>[];
    },
    notifications,
    problems,
    store,
    stop: running.stop,
  };
}

type SetTarget = ScalarDefinition | TableDefinition | readonly (TypedValue & { readonly oid: string })[];

function instanceOf({ oid }: ScalarDefinition): Oid {
  return [...parseOid(oid), 0];
}

function toVarbinds(target: SetTarget, value: unknown, values: Fields = {}): Varbind[] {
  if ('type' in target) return [{ name: instanceOf(target), value: unchecked(target, value) }];
  if (!('columns' in target))
    return target.map((varbind) => ({ name: parseOid(varbind.oid), value: unchecked(varbind, varbind.value) }));
  const shape = new TableShape(target);
  return Object.entries(values).map(([name, plain]) => {
    const column = target.columns[name];
    if (!column) throw new TypeError(`${shape.label} has no column ${name}`);
    return { name: [...shape.entry, column.id, ...shape.keyOf(value as Fields)], value: unchecked(column, plain) };
  });
}

/** Leaves ranges, sizes and enums for the plugin's side to refuse, as it would a manager's. */
function unchecked({ type, enums, hint }: Syntax, plain: unknown): Value {
  return toWire({ type, hint, enums: typeof plain === 'number' ? undefined : enums }, plain);
}
