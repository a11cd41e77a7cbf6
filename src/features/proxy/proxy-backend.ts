import { compareOids, formatOid, isWithin, MAX_ARCS, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, isException, NO_SUCH_OBJECT, Type, type Varbind } from '../../../protocol/value.js';
import { SnmpError, type SnmpErrorCode } from '../../client/error.js';
import type { Session } from '../../client/session.js';
import type { Logger } from '../../log/logger.js';
import type { Counters } from '../../master/engine/counters.js';
import {
  type Backend,
  BackendGone,
  type BackendRequest,
  type PreparedSet,
  RequestError,
  type Search,
} from '../../shared/backend.js';
import type { ProxyConfig } from './directives.js';
import { Health } from './health.js';
import { type Question, Reader } from './reader.js';

/** Far below the engine's own limit, so that a dead target cannot use up what the other subtrees need. */
const MAX_IN_FLIGHT = 512;
/** After these, nobody knows whether the target has had the request. */
const UNANSWERED: readonly SnmpErrorCode[] = ['timeout', 'network', 'closed', 'badResponse'];

/** Serves a subtree from another SNMP agent. */
export class ProxyBackend implements Backend {
  readonly label: string;
  readonly health: Health;
  readonly counts = { inFlight: 0, requests: 0, failed: 0 };
  private readonly reader: Reader;

  constructor(
    readonly config: Omit<ProxyConfig, 'origin'>,
    private readonly session: Session,
    private readonly counters: Counters,
    log: Logger,
  ) {
    this.label = `the proxy of ${formatOid(config.subtree)} to ${session.label}`;
    this.reader = new Reader(session);
    this.health = new Health(
      this.label,
      () => this.reader.successors([{ name: config.remoteSubtree, position: 0 }], 1),
      log,
    );
  }

  async get(_: BackendRequest, names: readonly Oid[]): Promise<Varbind[]> {
    const results = names.map((name): Varbind => ({ name, value: NO_SUCH_OBJECT }));
    const questions = names.map((name, position) => ({ name: this.toRemote(name), position })).filter(canExist);
    const answers = await this.forward(() => this.reader.get(questions));
    answers.forEach((answer, i) => (results[questions[i]!.position] = this.toLocal(answer) ?? answer));
    return results;
  }

  async next(_: BackendRequest, searches: readonly Search[]): Promise<Varbind[][]> {
    const lists = searches.map(({ start }): Varbind[] => [{ name: start, value: END_OF_MIB_VIEW }]);
    // A search that includes its start has come from a neighbour, whose walk must not fail with this target.
    const open = searches
      .map((search, position) => ({ ...this.startOf(search), count: search.count, position }))
      .filter(({ include }) => !(include && this.health.problem));
    if (open.length === 0) return lists;
    const included = open.filter((question) => question.include && canExist(question));
    const starts = open.map(({ name, position }) => ({ name: name.slice(0, MAX_ARCS), position }));
    const count = open.reduce((most, search) => Math.max(most, search.count), 1);
    const [firsts, following] = await this.forward(() =>
      Promise.all([this.valuesAt(included), this.reader.successors(starts, count)]),
    );
    open.forEach(({ position }, i) => {
      const first = firsts.get(position);
      const found = first && !isException(first.value) ? [first, ...following[i]!] : following[i]!;
      lists[position] = this.within(searches[position]!, found);
    });
    return lists;
  }

  /** SNMP has no way to try a Set, or to take one back, so the target hears of it only at the commit. */
  test(_: BackendRequest, varbinds: readonly Varbind[]): PreparedSet {
    const remote = varbinds.map(({ name, value }, position) => {
      if (this.session.isV1 && value.type === Type.Counter64) throw new RequestError(ErrorStatus.wrongType, position);
      const varbind = { name: this.toRemote(name), value };
      if (!canExist(varbind)) throw new RequestError(ErrorStatus.noCreation, position);
      return varbind;
    });
    let mayBeApplied = false;
    const set = async (): Promise<void> => {
      const { errorStatus, errorIndex } = await this.session.set(remote).catch((error) => {
        mayBeApplied = error instanceof SnmpError && UNANSWERED.includes(error.code);
        throw error;
      });
      mayBeApplied = errorStatus === ErrorStatus.noError;
      if (!mayBeApplied) throw new RequestError(errorStatus, errorIndex - 1);
    };
    return {
      commit: () => this.forward(set),
      undo() {
        if (mayBeApplied) throw new RequestError(ErrorStatus.undoFailed);
      },
      cleanup() {},
    };
  }

  close(): void {
    this.health.stop();
    this.session.close();
  }

  private async forward<T>(work: () => Promise<T>): Promise<T> {
    const { counts } = this;
    counts.requests++;
    try {
      if (++counts.inFlight > MAX_IN_FLIGHT)
        throw new SnmpError('busy', `${MAX_IN_FLIGHT} requests are waiting for it`);
      const result = await work();
      this.health.answered();
      return result;
    } catch (error) {
      if (!(error instanceof SnmpError)) throw error;
      if (error.code === 'closed') throw new BackendGone();
      counts.failed++;
      this.counters.snmpProxyDrops++;
      this.health.check();
      throw error;
    } finally {
      counts.inFlight--;
    }
  }

  /** By position. The root is seldom an instance, and some agents answer a Get of anything else with an error. */
  private async valuesAt(questions: readonly Question[]): Promise<Map<number, Varbind | undefined>> {
    const isRoot = ({ name }: Question): boolean => name.length === this.config.remoteSubtree.length;
    const roots = questions.filter(isRoot);
    const others = questions.filter((question) => !isRoot(question));
    const [[atRoot], values] = await Promise.all([
      this.reader.get(roots.slice(0, 1)).catch((error) => (error instanceof RequestError ? [] : Promise.reject(error))),
      this.reader.get(others),
    ]);
    return new Map([
      ...roots.map(({ position }) => [position, atRoot] as const),
      ...others.map(({ position }, i) => [position, values[i]] as const),
    ]);
  }

  private startOf({ start, include }: Search): { name: Oid; include: boolean } {
    const { subtree, remoteSubtree } = this.config;
    return isWithin(start, subtree) ? { name: this.toRemote(start), include } : { name: remoteSubtree, include: true };
  }

  /** The target knows nothing of where the search ends. */
  private within({ start, end, count }: Search, found: readonly Varbind[]): Varbind[] {
    const list: Varbind[] = [];
    for (const remote of found.slice(0, count)) {
      const local = remote.value.type === Type.EndOfMibView ? undefined : this.toLocal(remote);
      if (!local || compareOids(local.name, end) >= 0) return [...list, { name: start, value: END_OF_MIB_VIEW }];
      list.push(local);
    }
    return list;
  }

  private toRemote(name: Oid): Oid {
    return [...this.config.remoteSubtree, ...name.slice(this.config.subtree.length)];
  }

  private toLocal({ name, value }: Varbind): Varbind | undefined {
    const { subtree, remoteSubtree } = this.config;
    return isWithin(name, remoteSubtree)
      ? { name: [...subtree, ...name.slice(remoteSubtree.length)], value }
      : undefined;
  }
}

/** Remapping can make a name too long. */
function canExist({ name }: Pick<Question, 'name'>): boolean {
  return name.length <= MAX_ARCS;
}
