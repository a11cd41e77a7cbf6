import { isWithin, type Oid } from '../../../../protocol/oid.js';
import { ErrorStatus } from '../../../../protocol/snmp/error-status.js';
import type { Pdu } from '../../../../protocol/snmp/pdu.js';
import type { Varbind } from '../../../../protocol/value.js';
import { SnmpError } from '../../../client/error.js';
import { Walk } from '../../../client/walk.js';
import { printName } from '../printing/name.js';
import { Exit, type Invocation } from './command.js';
import { reportRefusal } from './failures.js';

/** The client's walk, with what Net-SNMP's tools show of its end: the varbind that stopped it, or the error. */
export class Subtree {
  /** How long the latest request took. */
  latestMs = 0;
  private response: Pdu | undefined;

  constructor(
    private readonly invocation: Invocation,
    private readonly root: Oid,
    private readonly maxRepetitions?: number,
  ) {}

  /** An SNMPv1 agent has said that nothing follows. */
  get endedView(): boolean {
    return this.response?.errorStatus === ErrorStatus.noSuchName;
  }

  /** `take` returns false to stop. It gets exceptions too, and its last varbind may be out of order. */
  async read(take: (varbind: Varbind) => boolean): Promise<Exit> {
    const { invocation, root, maxRepetitions } = this;
    const { session, options, output, style } = invocation;
    let previous = root;
    let last: Varbind | undefined;
    let askedAt = performance.now();
    const walk = new Walk(session, [root], {
      maxRepetitions,
      allowUnordered: options.has('Cc'),
      onResponse: (response) => {
        this.response = response;
        this.latestMs = performance.now() - askedAt;
      },
      onStop: (varbind) => (last = varbind),
    });
    const takeLast = (): unknown => last && isWithin(last.name, root) && take(last);
    try {
      for (let batch = await walk.next(); batch; batch = await walk.next()) {
        if (!batch.every(take)) return Exit.ok;
        previous = batch.at(-1)?.name ?? previous;
        askedAt = performance.now();
      }
      takeLast();
      return Exit.ok;
    } catch (error) {
      if (!(error instanceof SnmpError) || error.code === 'timeout' || error.code === 'network') throw error;
      if (this.response?.errorStatus) return reportRefusal(invocation, this.response);
      takeLast();
      if (!last || error.code !== 'notIncreasing') throw error;
      output.error(`Error: OID not increasing: ${printName(style, previous)}\n >= ${printName(style, last.name)}\n`);
      return Exit.failure;
    }
  }
}
