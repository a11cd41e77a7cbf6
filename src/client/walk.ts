import { compareOids, formatOid, isWithin, type Oid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import { isException, Type, type Varbind } from '../../protocol/value.js';
import { SnmpError } from './error.js';
import { release, varbindsOf } from './response.js';
import type { Session } from './session.js';
import type { RequestOptions } from './settings.js';

export interface WalkOptions extends RequestOptions {
  /** Without it, and in SNMPv1, the walk uses GetNext. */
  readonly maxRepetitions?: number;
  /** Goes on past OIDs that do not increase. It still stops where the agent leads it in a circle. */
  readonly allowUnordered?: boolean;
  /** The most values for each root. */
  readonly maxRows?: number;
  readonly pastSubtree?: boolean;
  /** These two are for a caller that shows why the walk ended: each Response, and the varbind that it stopped at. */
  readonly onResponse?: (response: Pdu) => void;
  readonly onStop?: (varbind: Varbind) => void;
}

/** The values below each of some roots, side by side. */
export class Walk {
  private readonly successors: Successors;
  private open: readonly Cursor[];
  private fault: unknown;

  constructor(session: Session, roots: readonly Oid[], options: WalkOptions = {}) {
    this.successors = new Successors(session, options);
    this.open = roots.map((root) => new Cursor(root, options));
  }

  /**
   * What one response brings, which may be nothing, or undefined at the end. An exception in it is a hole: an instance
   * that the agent names and has no value for. What came before a fault is given before the fault is.
   */
  async next(): Promise<Varbind[] | undefined> {
    if (this.fault) throw this.fault;
    if (this.open.length === 0) return undefined;
    const asked = this.successors.choose(this.open);
    const varbinds = this.successors.read(asked, await this.successors.ask(asked));
    const batch: Varbind[] = [];
    try {
      for (let i = 0; i < varbinds.length; i++) {
        const isLast = i + asked.length >= varbinds.length;
        if (asked[i % asked.length]!.take(varbinds[i]!, isLast)) batch.push(varbinds[i]!);
      }
    } catch (error) {
      this.fault = error;
    }
    release(varbinds);
    this.open = this.open.filter(({ hasEnded }) => !hasEnded);
    return batch;
  }
}

/** How far the walk of one root has come. */
class Cursor {
  last: Oid;
  rowsLeft: number;
  hasEnded = false;
  private hasMoved = false;
  private stepsBack: Set<string> | undefined;

  constructor(
    private readonly root: Oid,
    private readonly options: WalkOptions,
  ) {
    // BER has no OID of fewer than two arcs.
    this.last = root.length < 2 ? [root[0] ?? 0, 0] : root;
    this.rowsLeft = options.maxRows ?? Infinity;
  }

  /** Whether the varbind belongs to the walk. `isLast` says that the response has no more for this cursor. */
  take(varbind: Varbind, isLast: boolean): boolean {
    if (this.hasEnded) return false;
    const { name, value } = varbind;
    const advances = compareOids(name, this.last) > 0;
    const moves = isException(value) && !advances ? this.stall(varbind, isLast) : this.move(varbind, advances);
    this.hasMoved = !isLast && (this.hasMoved || moves);
    return moves && value.type !== Type.EndOfMibView;
  }

  private move(varbind: Varbind, advances: boolean): boolean {
    const { name, value } = varbind;
    if (!this.options.pastSubtree && !isWithin(name, this.root)) return this.stop(varbind);
    if (!advances) this.stepBack(varbind);
    this.last = name;
    if (!isException(value) && --this.rowsLeft === 0) this.hasEnded = true;
    return true;
  }

  /** An exception in place of a successor. Values may still follow it, even if it is an endOfMibView. */
  private stall(varbind: Varbind, isLast: boolean): false {
    if (!isLast) return false;
    if (varbind.value.type === Type.EndOfMibView) return this.stop(varbind);
    if (this.hasMoved) return false;
    this.stop(varbind);
    const oid = formatOid(this.last);
    throw new SnmpError('badResponse', `the agent gives neither a successor of ${oid} nor the end of its MIB`, { oid });
  }

  private stepBack(varbind: Varbind): void {
    const oid = formatOid(varbind.name);
    if (this.options.allowUnordered && !this.stepsBack?.has(oid)) return void (this.stepsBack ??= new Set()).add(oid);
    this.stop(varbind);
    const message = `the agent's OIDs do not increase: ${oid} follows ${formatOid(this.last)}`;
    throw new SnmpError('notIncreasing', message, { oid });
  }

  private stop(varbind: Varbind): false {
    this.hasEnded = true;
    this.options.onStop?.(varbind);
    return false;
  }
}

/** Asks for what follows some names, and for half as much from then on whenever the agent finds that too big. */
class Successors {
  private maxRepetitions: number;
  private maxNames = Infinity;

  constructor(
    private readonly session: Session,
    private readonly options: WalkOptions,
  ) {
    this.maxRepetitions = session.isV1 ? 0 : (options.maxRepetitions ?? 0);
  }

  choose(cursors: readonly Cursor[]): readonly Cursor[] {
    return cursors.length > this.maxNames ? cursors.slice(0, this.maxNames) : cursors;
  }

  ask(asked: readonly Cursor[]): Promise<Pdu> {
    const { session, options } = this;
    const names = asked.map(({ last }) => last);
    const maxRepetitions = this.repetitionsFor(asked);
    if (maxRepetitions === 0) return session.getNext(names, options);
    return session.getBulk(names, { nonRepeaters: 0, maxRepetitions }, options);
  }

  /** The varbinds take turns among the cursors that were asked for. With none, ask again. */
  read(asked: readonly Cursor[], response: Pdu): readonly Varbind[] {
    const names = asked.map(({ last }) => last);
    const maxRepetitions = this.repetitionsFor(asked);
    this.options.onResponse?.(response);
    const { errorStatus, errorIndex, varbinds } = response;
    // An agent may also answer GetBulk with nothing, when not even one value fits (RFC 3416 §4.2.3).
    const isEmpty = errorStatus === ErrorStatus.noError && varbinds.length === 0;
    if (isEmpty || errorStatus === ErrorStatus.tooBig) {
      if (maxRepetitions > 0) this.maxRepetitions = maxRepetitions >> 1;
      else if (names.length > 1) this.maxNames = names.length >> 1;
      if (maxRepetitions > 0 || names.length > 1) return [];
    }
    if (errorStatus === ErrorStatus.noSuchName) {
      // SNMPv1's end of the view. It fails a whole GetBulk, with the values before the end.
      const culprit = asked[names.length === 1 ? 0 : errorIndex - 1];
      if (maxRepetitions > 0) this.maxRepetitions = 0;
      else if (culprit) culprit.hasEnded = true;
      else this.maxNames = 1;
      return [];
    }
    if (isEmpty) throw new SnmpError('badResponse', 'the agent answered with no value', { oid: formatOid(names[0]!) });
    return varbindsOf(response, names);
  }

  private repetitionsFor(asked: readonly Cursor[]): number {
    const wanted = asked.reduce((most, { rowsLeft }) => Math.max(most, rowsLeft), 0);
    return Math.min(this.maxRepetitions, wanted);
  }
}
