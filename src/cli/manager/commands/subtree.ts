import { isWithin, type Oid } from '../../../../protocol/oid.js';
import { ErrorStatus } from '../../../../protocol/snmp/error-status.js';
import type { Pdu } from '../../../../protocol/snmp/pdu.js';
import type { Varbind } from '../../../../protocol/value.js';
import { SnmpError } from '../../../client/error.js';
import { walk } from '../../../client/walk.js';
import { Exit, type Invocation } from './command.js';
import { reportRefusal } from './failures.js';
import { printName } from '../printing/name.js';

/** The client's walk, with what Net-SNMP's tools show of its end: the varbind that stopped it, or the error. */
export class Subtree {
  /** How long the latest request took. */
  latestMs = 0;
  private response: Pdu | undefined;
  private used = 0;

  constructor(
    private readonly invocation: Invocation,
    private readonly root: Oid,
    private readonly maxRepetitions?: number,
  ) {}

  /** An SNMPv1 agent has said that nothing follows. */
  get endedView(): boolean {
    return this.response?.errorStatus === ErrorStatus.noSuchName;
  }

  /** `take` returns false to stop. Its last varbind may be an exception, or out of order. */
  async read(take: (varbind: Varbind) => boolean): Promise<Exit> {
    const { invocation, root, maxRepetitions } = this;
    const { session, options, output, style } = invocation;
    let previous = root;
    let askedAt = performance.now();
    const onResponse = (response: Pdu): void => {
      this.response = response;
      this.used = 0;
      this.latestMs = performance.now() - askedAt;
    };
    try {
      for await (const varbind of walk(session, root, {
        maxRepetitions,
        allowUnordered: options.has('Cc'),
        onResponse,
      })) {
        if (!take(varbind)) return Exit.ok;
        this.used++;
        previous = varbind.name;
        askedAt = performance.now();
      }
      this.takeLast(take);
      return Exit.ok;
    } catch (error) {
      if (!(error instanceof SnmpError) || error.code === 'timeout' || error.code === 'network') throw error;
      if (this.response?.errorStatus) return reportRefusal(invocation, this.response);
      const culprit = error.code === 'notIncreasing' && this.takeLast(take);
      if (!culprit) throw error;
      output.error(`Error: OID not increasing: ${printName(style, previous)}\n >= ${printName(style, culprit.name)}\n`);
      return Exit.failure;
    }
  }

  private takeLast(take: (varbind: Varbind) => boolean): Varbind | undefined {
    const last = this.endedView ? undefined : this.response?.varbinds[this.used];
    if (last && isWithin(last.name, this.root)) take(last);
    return last;
  }
}
