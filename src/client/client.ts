import { isEncodable, type Oid, parseOid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import { toV1Trap } from '../../protocol/snmp/v1-trap.js';
import { isException, type Varbind as RawVarbind } from '../../protocol/value.js';
import type {
  NotificationDefinition,
  NotificationValues,
  ScalarDefinition,
  TableDefinition,
} from '../sdk/definitions.js';
import { notificationVarbinds } from '../sdk/notification.js';
import { TableShape } from '../sdk/tree/table-shape.js';
import type { Fields } from '../sdk/values/row-index.js';
import { toOid } from '../sdk/values/to-wire.js';
import { ipv4SourceFor } from '../transport/source-address.js';
import { SnmpError } from './error.js';
import { checkCount, checked, toSettings } from './options.js';
import { varbindsOf } from './response.js';
import { Session } from './session.js';
import { AGENT_DEFAULTS, RECEIVER_DEFAULTS } from './settings.js';
import type {
  Assignment,
  BulkWalkOptions,
  ClientOptions,
  GetBulkOptions,
  NotifyOptions,
  Reading,
  RequestOptions,
  TableOptions,
  TableRow,
  Varbind,
  WalkOptions,
} from './types.js';
import { fromAssignment, readLeniently, readScalar, toVarbind } from './values.js';
import { walk } from './walk.js';

const DEFAULT_REPETITIONS = 25;

/** A dotted OID with any varbinds, or a definition with its values. */
type Content<N> = N extends NotificationDefinition ? NotificationValues<N> : readonly Assignment[];

/** Talks to one agent or receiver. It connects when first used, and while idle does not keep the process alive. */
export class Client {
  readonly #agent: Session;
  /** Differs in its default port. */
  readonly #receiver: Session;

  constructor(options: ClientOptions) {
    this.#agent = new Session(toSettings(options, AGENT_DEFAULTS));
    this.#receiver = new Session(toSettings(options, RECEIVER_DEFAULTS));
  }

  /** One varbind for each OID, in order. */
  async get(oids: readonly string[], options: RequestOptions = {}): Promise<Varbind[]> {
    const names = toNames(oids, toOid);
    return oneEach(await this.#agent.get(names, this.#checked(options)), names).map(toVarbind);
  }

  async getNext(oids: readonly string[], options: RequestOptions = {}): Promise<Varbind[]> {
    const names = toNames(oids, toStart);
    return oneEach(await this.#agent.getNext(names, this.#checked(options)), names).map(toVarbind);
  }

  async getBulk(oids: readonly string[], options: GetBulkOptions = {}): Promise<Varbind[]> {
    const names = toNames(oids, toStart);
    const counts = {
      nonRepeaters: checkCount('nonRepeaters', options.nonRepeaters ?? 0, 0),
      maxRepetitions: checkCount('maxRepetitions', options.maxRepetitions ?? DEFAULT_REPETITIONS, 0),
    };
    return varbindsOf(await this.#agent.getBulk(names, counts, this.#checked(options)), names).map(toVarbind);
  }

  async set(assignments: readonly Assignment[], options: RequestOptions = {}): Promise<void> {
    const varbinds = assignments.map(fromAssignment);
    const names = varbinds.map(({ name }) => name);
    varbindsOf(await this.#agent.set(varbinds, this.#checked(options)), names);
  }

  /** Undefined when the agent does not have it. */
  async scalar<const S extends ScalarDefinition>(
    definition: S,
    options: RequestOptions = {},
  ): Promise<Reading<S> | undefined> {
    const names = [[...toOid(definition.oid), 0]];
    const response = await this.#agent.get(names, this.#checked(options));
    if (response.errorStatus === ErrorStatus.noSuchName) return undefined;
    return readScalar(definition, oneEach(response, names)[0]!.value) as Reading<S> | undefined;
  }

  /** The values below `oid`, by GetNext. */
  async *walk(oid: string, options: WalkOptions = {}): AsyncIterableIterator<Varbind> {
    for await (const varbind of this.#walk(toRoot(oid), options, 0)) yield toVarbind(varbind);
  }

  /** The same values by GetBulk, except in SNMPv1, which has none. */
  async *bulkWalk(oid: string, options: BulkWalkOptions = {}): AsyncIterableIterator<Varbind> {
    for await (const varbind of this.#bulkWalk(toRoot(oid), options)) yield toVarbind(varbind);
  }

  /** The rows in index order. */
  async table<const T extends TableDefinition>(definition: T, options: TableOptions<T> = {}): Promise<TableRow<T>[]> {
    const shape = new TableShape(definition);
    const cells: RawVarbind[] = [];
    for (const root of options.columns?.map((name) => columnOid(shape, name)) ?? [shape.entry]) {
      for await (const cell of this.#bulkWalk(root, options)) cells.push(cell);
    }
    // The type promises every index, which an instance that does not fit the definition cannot give.
    const isRow = (row: Fields): boolean => definition.index.every(({ name }) => name in row);
    const rows = shape.toRows(cells, readLeniently);
    if (rows.every(isRow)) return rows as TableRow<T>[];
    throw new SnmpError(
      'badResponse',
      `the agent's rows of ${shape.label} do not have the index that it is defined with`,
    );
  }

  /** Resolves once it is sent. */
  async trap<const N extends NotificationDefinition | string>(
    notification: N,
    content?: Content<N>,
    options: NotifyOptions = {},
  ): Promise<void> {
    const session = this.#receiver;
    const varbinds = await compose(notification, content, options);
    this.#checked(options).signal?.throwIfAborted();
    if (!session.isV1) return session.trap(varbinds, options.context);
    const { address, source } = session.settings;
    return session.trapV1(toV1Trap(varbinds, await ipv4SourceFor(address, source?.host)));
  }

  /** Resolves once the receiver has acknowledged it. */
  async inform<const N extends NotificationDefinition | string>(
    notification: N,
    content?: Content<N>,
    options: NotifyOptions = {},
  ): Promise<void> {
    varbindsOf(await this.#receiver.inform(await compose(notification, content, options), this.#checked(options)), []);
  }

  /** Requests that are in flight, and later ones, fail with the code `closed`. */
  close(): void {
    this.#agent.close();
    this.#receiver.close();
  }

  #checked<T extends RequestOptions>(options: T): T {
    return checked(options, this.#agent.settings.security);
  }

  #bulkWalk(root: Oid, options: BulkWalkOptions): AsyncIterable<RawVarbind> {
    const maxRepetitions = checkCount('maxRepetitions', options.maxRepetitions ?? DEFAULT_REPETITIONS, 1);
    return this.#walk(root, options, maxRepetitions);
  }

  async *#walk(root: Oid, options: WalkOptions, maxRepetitions: number): AsyncIterable<RawVarbind> {
    for await (const batch of walk(this.#agent, [root], { ...this.#checked(options), maxRepetitions })) {
      for (const varbind of batch) {
        options.signal?.throwIfAborted();
        if (!isException(varbind.value)) yield varbind;
      }
    }
  }
}

function toNames(oids: readonly string[], parse: (oid: string) => Oid): Oid[] {
  if (!Array.isArray(oids)) throw new TypeError("give a list of OIDs, such as ['.1.3.6.1.2.1.1.3.0']");
  return oids.map(parse);
}

/** A search may start from .1, which BER cannot carry. */
function toStart(oid: string): Oid {
  const start = [...parseOid(oid), 0];
  return start.length === 2 && isEncodable(start) ? start : toOid(oid);
}

function toRoot(oid: string): Oid {
  return toStart(oid).slice(0, parseOid(oid).length);
}

function oneEach(response: Pdu, names: readonly Oid[]): readonly RawVarbind[] {
  const varbinds = varbindsOf(response, names);
  if (varbinds.length === names.length) return varbinds;
  throw new SnmpError('badResponse', `the agent answered ${names.length} OIDs with ${varbinds.length} values`);
}

function columnOid({ columns, label }: TableShape, wanted: string): Oid {
  const column = columns.find(({ name }) => name === wanted);
  if (!column) throw new RangeError(`${label} has no readable column ${wanted}`);
  return column.oid;
}

async function compose(
  notification: NotificationDefinition | string,
  content: unknown,
  { uptime = process.uptime() * 100 }: NotifyOptions,
): Promise<RawVarbind[]> {
  const rest =
    typeof notification === 'string'
      ? [trapOidVarbind(toOid(notification)), ...((content ?? []) as readonly Assignment[]).map(fromAssignment)]
      : await notificationVarbinds(notification, (content ?? {}) as Fields);
  return [uptimeVarbind(uptime >>> 0), ...rest];
}
