import { MAX_PAYLOAD } from '../../../protocol/agentx/framer.js';
import { compareOids, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, Type, type Varbind } from '../../../protocol/value.js';
import { type View, WHOLE_VIEW } from '../../master/access/view.js';
import type { Dispatcher } from '../../master/dispatch/dispatcher.js';
import {
  type Backend,
  type BackendRequest,
  type PreparedSet,
  RequestError,
  type Search,
} from '../../shared/backend.js';

/** A search that may find its own start begins here, and its view carries it forward. */
const BEFORE_ALL: Oid = [0, 0];

/** All that is registered, as one backend. The master that asks has checked access already. */
export class DispatchBackend implements Backend {
  readonly label = 'this daemon';

  constructor(private readonly dispatcher: Dispatcher) {}

  get({ context }: BackendRequest, names: readonly Oid[]): ReturnType<Backend['get']> {
    return this.dispatcher.get({ context, view: WHOLE_VIEW }, names);
  }

  next({ context }: BackendRequest, searches: readonly Search[]): Promise<Varbind[][]> {
    return Promise.all(
      searches.map((search, position) =>
        this.search(context, search).catch((error: unknown) => {
          throw error instanceof RequestError ? new RequestError(error.status, position) : error;
        }),
      ),
    );
  }

  /** The Set halts after its test and after its commit, until the master says how it goes on. */
  async test({ context }: BackendRequest, varbinds: readonly Varbind[]): Promise<PreparedSet> {
    let onHalt = (): void => {};
    let decide: (goesOn: boolean) => void = () => {};
    const finished = this.dispatcher.set({ context, view: WHOLE_VIEW }, varbinds, () => {
      onHalt();
      return new Promise((resolve) => (decide = resolve));
    });
    const nextHalt = (): Promise<void> => Promise.race([finished, new Promise<void>((resolve) => (onHalt = resolve))]);
    await nextHalt();
    let isCommitting = false;
    return {
      commit() {
        decide(true);
        isCommitting = true;
        return nextHalt();
      },
      async undo() {
        decide(false);
        // A commit that failed has been undone already, and the master has heard of that failure.
        await finished.catch((error: unknown) => {
          if (error instanceof RequestError && error.status === ErrorStatus.undoFailed) throw error;
        });
      },
      cleanup: () => decide(isCommitting),
    };
  }

  private async search(context: string, { start, include, end, count }: Search): Promise<Varbind[]> {
    const scope = { context, view: viewOf(start, end) };
    const names = [include ? BEFORE_ALL : start];
    const found = await (count === 1
      ? this.dispatcher.getNext(scope, names)
      : this.dispatcher.getBulk(scope, { names, nonRepeaters: 0, maxRepetitions: count, room: 2 * MAX_PAYLOAD }));
    return found[0]!.value.type === Type.EndOfMibView ? [{ name: start, value: END_OF_MIB_VIEW }] : found;
  }
}

function viewOf(start: Oid, end: Oid): View {
  return {
    includes: (name) => compareOids(start, name) <= 0 && compareOids(name, end) < 0,
    windowFrom(from) {
      const first = compareOids(from, start) < 0 ? start : from;
      return compareOids(first, end) < 0 ? { start: first, end } : undefined;
    },
  };
}
