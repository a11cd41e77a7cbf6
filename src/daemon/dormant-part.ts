import type { Core } from './core.js';
import type { Part, PartStatus } from './feature.js';
import type { Config } from './settings/config.js';

export interface WokenPart<Own extends Config> {
  /** Instant, and cannot fail. */
  configure(config: Own): void;
  status(): PartStatus;
  stop(): void;
}

interface Dormant<Own extends Config> {
  /** The subtree of its MIB. */
  readonly root: string;
  /** Its section of the state. */
  readonly section: string;
  hasLines(config: Own): boolean;
  /** `hasStarted` resolves once the daemon answers and its own subagents have had their time to register. */
  wake(hasStarted: Promise<void>): Promise<WokenPart<Own>>;
}

/** A part that loads nothing until it has a line, a stored row or a request. */
export function dormantPart<Own extends Config>(core: Core, first: Own, dormant: Dormant<Own>): Part<Own> {
  // A trial must change nothing on the host, so there it only serves its tables.
  const hasStarted = new Promise<void>((resolve) => first.daemon.isTrial || core.events.once('started', resolve));
  let config = first;
  let woken: WokenPart<Own> | undefined;
  let waking: Promise<void> | undefined;
  const wake = (): Promise<void> =>
    (waking ??= dormant.wake(hasStarted).then((part) => (woken = part).configure(config)));
  core.runOnDemand([dormant.root], wake);
  return {
    async prepare(next) {
      if (dormant.hasLines(next) || core.store.has(dormant.section)) await wake();
      return () => {
        config = next;
        woken?.configure(next);
      };
    },
    status: () => woken?.status() ?? {},
    stop: () => woken?.stop(),
  };
}
