import { setImmediate } from 'node:timers/promises';
import { compareOids, isWithin, minOid, type Oid, subtreeEnd } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { isException, Type, type Value, type Varbind } from '../../../protocol/value.js';
import { SecurityModel, type Use } from '../../master/access/rules.js';
import type { View } from '../../master/access/view.js';
import type { Scope } from '../../master/dispatch/operation.js';
import { RequestError } from '../../shared/backend.js';
import { errorMessage } from '../../util/errors.js';
import type { Core } from '../core.js';
import { type Author, principalOf, viewOf } from './authors.js';

const PAGE = { nonRepeaters: 0, maxRepetitions: 200, room: 2 ** 20 };
/** For all triggers or schedules together, as managers can make a thousand that are due at once. */
const QUERIES_PER_TURN = 20;

export interface Asker {
  readonly authors: readonly Author[];
  readonly context: string;
}

/** The daemon's requests to itself. Each fails with a `RequestError`. */
export interface Queries {
  get(asker: Asker, name: Oid): Promise<Value>;
  /** The instances below `root`, some at a time. */
  walk(asker: Asker, root: Oid): AsyncIterable<readonly Varbind[]>;
  set(asker: Asker, name: Oid, value: number): Promise<void>;
  mayRead(asker: Asker, name: Oid): boolean;
  /** Resolves if each author who is a manager has the notification in a notify or read view. */
  clearNotification(authors: readonly Author[], notification: Oid): Promise<void>;
}

/** They pass through access control and dispatch like a manager's, and are not counted as messages. */
export function localQueries({ access, dispatcher, localEngine }: Core): Queries {
  const isGone = ({ securityModel, securityName: name, isConfigured }: Author): boolean =>
    securityModel === SecurityModel.usm &&
    !isConfigured &&
    !localEngine.users.findActive({ engineId: localEngine.engineId, name });
  const viewFor = ({ authors, context }: Asker, use: Use): View | undefined =>
    authors.some(isGone) ? undefined : viewOf(access, authors, context, use);
  const scopeOf = (asker: Asker, use: Use): Scope => {
    const view = viewFor(asker, use);
    if (!view) throw new RequestError(ErrorStatus.authorizationError);
    return { context: asker.context, view };
  };
  const turn = turns();

  return {
    async get(asker, name) {
      await turn();
      const scope = scopeOf(asker, 'read');
      if (!scope.view.includes(name)) throw new RequestError(ErrorStatus.noAccess);
      return (await dispatcher.get(scope, [name]))[0]!.value;
    },
    async *walk(asker, root) {
      const scope = scopeOf(asker, 'read');
      const view = narrow(scope.view, root);
      if (!view.windowFrom(root)) throw new RequestError(ErrorStatus.noAccess);
      for (let from = root; ; await setImmediate()) {
        await turn();
        const page = await dispatcher.getBulk({ ...scope, view }, { ...PAGE, names: [from] });
        if (page.length === 0) throw new RequestError(ErrorStatus.tooBig);
        const found = page.filter(({ value }) => !isException(value));
        yield found;
        if (found.length < page.length) return;
        from = found.at(-1)!.name;
      }
    },
    async set(asker, name, data) {
      await turn();
      const setters = asker.authors.flatMap((author) => principalOf(access, author) ?? []);
      const scope = { ...scopeOf(asker, 'write'), setters };
      await dispatcher.set(scope, [{ name, value: { type: Type.Integer, data } }]);
    },
    mayRead: (asker, name) => viewFor(asker, 'read')?.includes(name) ?? false,
    async clearNotification(authors, notification) {
      await turn();
      const knows = (author: Author): boolean =>
        (['notify', 'read'] as const).some((use) =>
          viewFor({ authors: [author], context: '' }, use)?.includes(notification),
        );
      if (!authors.every((author) => author.isConfigured || knows(author)))
        throw new RequestError(ErrorStatus.noAccess);
    },
  };
}

/** Gives a function that resolves for only so many callers in one turn of the event loop. */
function turns(): () => Promise<void> {
  let taken = 0;
  let nextTurn: Promise<unknown> | undefined;
  return async () => {
    while (taken >= QUERIES_PER_TURN) await nextTurn;
    if (taken++ === 0) nextTurn = setImmediate().then(() => (taken = 0));
  };
}

/** Keeps a walk from asking whoever serves the next subtree, which may be slow. */
export function narrow(view: View, root: Oid): View {
  const rootEnd = subtreeEnd(root);
  return {
    ...(view.hasExactWindows && { hasExactWindows: true }),
    includes: (name) => isWithin(name, root) && view.includes(name),
    windowFrom(from) {
      const window = view.windowFrom(compareOids(from, root) < 0 ? root : from);
      if (!window || compareOids(window.start, rootEnd) >= 0) return undefined;
      return { start: window.start, end: minOid(window.end, rootEnd) };
    },
  };
}

/** For the log and for `status`. It names no user, as that may be a community. */
export function describeFailure(error: unknown): string {
  const status = error instanceof RequestError ? error.status : undefined;
  if (status === ErrorStatus.authorizationError) return 'authorizationError: its user has no access';
  if (status === ErrorStatus.noAccess) return "noAccess: the object is outside its user's view";
  return errorMessage(error);
}
