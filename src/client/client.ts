import type { Oid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import { toV1Trap } from '../../protocol/snmp/v1-trap.js';
import { isException, type Varbind as RawVarbind } from '../../protocol/value.js';
import type {
  Given,
  NotificationDefinition,
  NotificationValues,
  RowKey,
  ScalarDefinition,
  TableDefinition,
} from '../shared/objects/definitions.js';
import type { Fields } from '../shared/objects/row-index.js';
import { TableShape } from '../shared/objects/table-shape.js';
import { toOid } from '../shared/objects/to-wire.js';
import { parseAddress } from '../transport/address.js';
import { ipv4SourceFor } from '../transport/source-address.js';
import { compose } from './compose.js';
import { SnmpError } from './error.js';
import { Names, toRoot, toStart } from './names.js';
import { checkCount, checked, toSettings } from './options.js';
import { release, varbindsOf } from './response.js';
import { columnNamed, gatherRows, RowWriter } from './rows.js';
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
  RowValues,
  TableOptions,
  TableRow,
  Varbind,
  WalkOptions,
} from './types.js';
import { fromAssignment, readScalar, toTypedVarbind, toVarbind } from './values.js';
import { Walk } from './walk.js';
import { WalkIterator } from './walk-iterator.js';

const DEFAULT_REPETITIONS = 25;

/** An OID with any varbinds, or a definition with its values. */
type Content<N> = N extends NotificationDefinition ? NotificationValues<N> : readonly Assignment[];

/** Talks to one agent or receiver. It connects when first used, and while idle does not keep the process alive. */
export class Client {
  readonly #agent: Session;
  /** Differs in its default port. Most clients never need it. */
  #receiverIfUsed: Session | undefined;
  readonly #address: string;
  #isClosed = false;
  readonly #names: Names;

  constructor(options: ClientOptions) {
    this.#agent = new Session(toSettings(options, AGENT_DEFAULTS));
    this.#address = options.address;
    this.#names = new Names(options.mib);
  }

  /** One varbind for each OID, in order. */
  async get(oids: readonly string[], options: RequestOptions = {}): Promise<Varbind[]> {
    const names = await this.#names.read(oids, toOid);
    return consume(oneEach(await this.#agent.get(names, this.#checked(options)), names));
  }

  async getNext(oids: readonly string[], options: RequestOptions = {}): Promise<Varbind[]> {
    const names = await this.#names.read(oids, toStart);
    return consume(oneEach(await this.#agent.getNext(names, this.#checked(options)), names));
  }

  async getBulk(oids: readonly string[], options: GetBulkOptions = {}): Promise<Varbind[]> {
    const names = await this.#names.read(oids, toStart);
    const counts = {
      nonRepeaters: checkCount('nonRepeaters', options.nonRepeaters ?? 0, 0),
      maxRepetitions: checkCount('maxRepetitions', options.maxRepetitions ?? DEFAULT_REPETITIONS, 0),
    };
    return consume(varbindsOf(await this.#agent.getBulk(names, counts, this.#checked(options)), names));
  }

  async set(assignments: readonly Assignment[], options: RequestOptions = {}): Promise<void> {
    await this.#set((await this.#names.assignments(assignments)).map(fromAssignment), options);
  }

  /** Undefined when the agent does not have it. */
  async scalar<const S extends ScalarDefinition>(
    definition: S,
    options: RequestOptions = {},
  ): Promise<Reading<S> | undefined> {
    const names = [await this.#instanceOf(definition)];
    const response = await this.#agent.get(names, this.#checked(options));
    if (response.errorStatus === ErrorStatus.noSuchName) return undefined;
    return readScalar(definition, oneEach(response, names)[0]!.value) as Reading<S> | undefined;
  }

  async setScalar<const S extends ScalarDefinition & { readonly access?: 'read-write' | 'read-create' }>(
    definition: S,
    value: Given<S>,
    options: RequestOptions = {},
  ): Promise<void> {
    const plain = await this.#names.value(definition.type, value);
    await this.#set([toTypedVarbind(await this.#instanceOf(definition), definition, plain)], options);
  }

  /** The values below one OID, or below several side by side, by GetNext. */
  walk(oids: string | readonly string[], options: WalkOptions = {}): AsyncIterableIterator<Varbind> {
    return this.#values(oids, options, false);
  }

  /** The same values by GetBulk, except in SNMPv1, which has none. */
  bulkWalk(oids: string | readonly string[], options: BulkWalkOptions = {}): AsyncIterableIterator<Varbind> {
    return this.#values(oids, options, true);
  }

  /** The rows in index order. */
  async table<const T extends TableDefinition>(definition: T, options: TableOptions<T> = {}): Promise<TableRow<T>[]> {
    const shape = new TableShape(definition);
    const { columns, maxRows } = options;
    const chosen = columns?.map((name) => columnNamed(shape, name)) ?? (maxRows ? shape.columns : undefined);
    const roots = chosen?.map(({ oid }) => oid) ?? [shape.entry];
    const cells: RawVarbind[] = [];
    const walk = this.#walk(roots, { ...options, pastSubtree: false }, true);
    for (let batch = await walk.next(); batch; batch = await walk.next()) {
      for (const cell of batch) if (!isException(cell.value)) cells.push(cell);
    }
    return gatherRows(shape, cells).slice(0, maxRows) as TableRow<T>[];
  }

  /** Makes the row active, unless its RowStatus is given as notInService. */
  async createRow<const T extends TableDefinition>(
    table: T,
    row: RowValues<T>,
    options: RequestOptions = {},
  ): Promise<void> {
    await this.#writer(table, row, options).create();
  }

  /** Sets the columns that are given, in one request. */
  async updateRow<const T extends TableDefinition>(
    table: T,
    row: RowValues<T>,
    options: RequestOptions = {},
  ): Promise<void> {
    await this.#writer(table, row, options).update();
  }

  async destroyRow<const T extends TableDefinition>(
    table: T,
    key: RowKey<T>,
    options: RequestOptions = {},
  ): Promise<void> {
    await this.#writer(table, key, options).destroy();
  }

  /** Resolves once it is sent. */
  async trap<const N extends NotificationDefinition | string>(
    notification: N,
    content?: Content<N>,
    options: NotifyOptions = {},
  ): Promise<void> {
    const session = this.#receiver;
    const varbinds = await compose(this.#names, notification, content, options);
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
    const varbinds = await compose(this.#names, notification, content, options);
    varbindsOf(await this.#receiver.inform(varbinds, this.#checked(options)), []);
  }

  /** Requests that are in flight, and later ones, fail with the code `closed`. */
  close(): void {
    this.#isClosed = true;
    this.#agent.close();
    this.#receiverIfUsed?.close();
  }

  get #receiver(): Session {
    if (this.#isClosed) return this.#agent;
    return (this.#receiverIfUsed ??= new Session({
      ...this.#agent.settings,
      address: parseAddress(this.#address, RECEIVER_DEFAULTS),
    }));
  }

  #checked<T extends RequestOptions>(options: T): T {
    return checked(options, this.#agent.settings.security);
  }

  async #instanceOf({ oid }: ScalarDefinition): Promise<Oid> {
    return [...toOid(await this.#names.numeric(oid)), 0];
  }

  async #set(varbinds: readonly RawVarbind[], options: RequestOptions): Promise<void> {
    const names = varbinds.map(({ name }) => name);
    varbindsOf(await this.#agent.set(varbinds, this.#checked(options)), names);
  }

  #writer(table: TableDefinition, row: Fields, options: RequestOptions): RowWriter {
    return new RowWriter(new TableShape(table), row, this.#names, (varbinds) => this.#set(varbinds, options));
  }

  #values(oids: string | readonly string[], options: BulkWalkOptions, inBulk: boolean): WalkIterator {
    const start = async (): Promise<Walk> =>
      this.#walk(await this.#names.read(typeof oids === 'string' ? [oids] : oids, toRoot), options, inBulk);
    return new WalkIterator(start, options.signal);
  }

  #walk(roots: readonly Oid[], options: BulkWalkOptions, inBulk: boolean): Walk {
    const shared = Math.ceil(DEFAULT_REPETITIONS / (roots.length || 1));
    const maxRepetitions = inBulk ? checkCount('maxRepetitions', options.maxRepetitions ?? shared, 1) : 0;
    checkCount('maxRows', options.maxRows ?? 1, 1);
    return new Walk(this.#agent, roots, Object.assign({}, this.#checked(options), { maxRepetitions }));
  }
}

function consume(varbinds: readonly RawVarbind[]): Varbind[] {
  const plain = varbinds.map(toVarbind);
  release(varbinds);
  return plain;
}

function oneEach(response: Pdu, names: readonly Oid[]): readonly RawVarbind[] {
  const varbinds = varbindsOf(response, names);
  if (varbinds.length === names.length) return varbinds;
  throw new SnmpError('badResponse', `the agent answered ${names.length} OIDs with ${varbinds.length} values`);
}
