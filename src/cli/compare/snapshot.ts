import { compareOids, formatOid, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { isException, type Varbind } from '../../../protocol/value.js';
import type { Session } from '../../client/session.js';
import { Walk } from '../../client/walk.js';
import { UserError } from '../../util/errors.js';

const MAX_VALUES = 1_000_000;
const MAX_REPETITIONS = 10;

export interface Scope {
  readonly roots: readonly Oid[];
  readonly end?: Oid;
  readonly allowUnordered?: boolean;
}

/** What an agent served, by `formatOid` of each name. */
export type Snapshot = ReadonlyMap<string, Varbind>;

export async function takeSnapshot(session: Session, scope: Scope): Promise<Snapshot> {
  const snapshot = new Map<string, Varbind>();
  for (const root of scope.roots) {
    for await (const varbind of valuesAt(session, root, scope)) {
      if (scope.end && compareOids(varbind.name, scope.end) >= 0) break;
      if (!isException(varbind.value)) snapshot.set(formatOid(varbind.name), varbind);
      if (snapshot.size > MAX_VALUES)
        throw new UserError(
          `${session.label} has over ${MAX_VALUES} values there; name smaller subtrees after the agent`,
        );
    }
  }
  return snapshot;
}

/** As in a walk, a root with nothing below it may be an instance itself. */
async function* valuesAt(session: Session, root: Oid, { allowUnordered }: Scope): AsyncGenerator<Varbind> {
  let isEmpty = true;
  const walk = new Walk(session, [root], { maxRepetitions: MAX_REPETITIONS, allowUnordered });
  for (let batch = await walk.next(); batch; batch = await walk.next()) {
    isEmpty &&= batch.length === 0;
    yield* batch;
  }
  const response = isEmpty && root.length > 1 ? await session.get([root]) : undefined;
  if (response?.errorStatus === ErrorStatus.noError) yield* response.varbinds;
}
