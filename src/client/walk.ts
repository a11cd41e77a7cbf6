import { compareOids, formatOid, isWithin, type Oid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import { isException, type Varbind } from '../../protocol/value.js';
import { SnmpError } from './error.js';
import { varbindsOf } from './response.js';
import type { Session } from './session.js';
import type { RequestOptions } from './settings.js';

export interface WalkOptions extends RequestOptions {
  /** Without it, and in SNMPv1, the walk uses GetNext. */
  readonly maxRepetitions?: number;
  /** Goes on past OIDs that do not increase. It still stops where the agent leads it in a circle. */
  readonly allowUnordered?: boolean;
  /** Sees each Response whole, for a caller that shows why the walk ended. */
  readonly onResponse?: (response: Pdu) => void;
}

/** The values below `root`. */
export async function* walk(session: Session, root: Oid, options: WalkOptions = {}): AsyncGenerator<Varbind, void> {
  const successors = new Successors(session, options);
  const stepsBack = new Set<string>();
  // BER has no OID of one arc.
  let last = root.length === 1 ? [...root, 0] : root;
  for (;;) {
    const varbinds = await successors.after(last);
    if (varbinds.length === 0) return;
    for (const varbind of varbinds) {
      const { name, value } = varbind;
      if (isException(value) || !isWithin(name, root)) return;
      if (compareOids(name, last) <= 0) {
        const oid = formatOid(name);
        if (!options.allowUnordered || stepsBack.has(oid)) {
          throw new SnmpError('notIncreasing', `the agent's OIDs do not increase: ${oid} follows ${formatOid(last)}`, {
            oid,
          });
        }
        stepsBack.add(oid);
      }
      last = name;
      options.signal?.throwIfAborted();
      yield varbind;
    }
  }
}

/** Asks for what follows a name, and for half as much from then on whenever the agent finds that too big. */
class Successors {
  private maxRepetitions: number;

  constructor(
    private readonly session: Session,
    private readonly options: WalkOptions,
  ) {
    this.maxRepetitions = session.isV1 ? 0 : (options.maxRepetitions ?? 0);
  }

  /** Empty at the end of an SNMPv1 agent's view. */
  async after(name: Oid): Promise<readonly Varbind[]> {
    const { session, options, maxRepetitions } = this;
    const response = await (maxRepetitions > 0
      ? session.getBulk([name], { nonRepeaters: 0, maxRepetitions }, options)
      : session.getNext([name], options));
    options.onResponse?.(response);
    if (response.errorStatus === ErrorStatus.noSuchName) return [];
    // An agent may also answer GetBulk with nothing, when not even one value fits (RFC 3416 §4.2.3).
    const isEmpty = response.errorStatus === ErrorStatus.noError && response.varbinds.length === 0;
    if (maxRepetitions > 0 && (isEmpty || response.errorStatus === ErrorStatus.tooBig)) {
      this.maxRepetitions >>= 1;
      return this.after(name);
    }
    if (isEmpty) throw new SnmpError('badResponse', 'the agent answered with no value', { oid: formatOid(name) });
    return varbindsOf(response, [name]);
  }
}
