import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { errorStack } from '../util/errors.js';
import type { Store, Subagent, SubagentOptions } from './agent.js';
import type { LinkFactory } from './links/link.js';
import { createAgent, type Runtime } from './scoped-agent.js';
import { NO_STORE } from './store/no-store.js';
import { Tree } from './tree/tree.js';

export interface RunningSubagent {
  /** Resolves when setup has finished and the master has answered every registration. Rejects if setup throws. */
  readonly ready: Promise<void>;
  /** Closes the session and runs the `onStop` handlers. */
  stop(): Promise<void>;
}

/** Runs a subagent over any link. A synchronous setup has finished when this returns. */
export function launch(
  subagent: Subagent,
  createLink: LinkFactory,
  options: SubagentOptions,
  log: Logger,
  /** If it throws, the subagent does not start. */
  openStore: () => Store = () => NO_STORE,
): RunningSubagent {
  const faults = new RepeatFilter(log);
  const tree = new Tree(`subagent ${JSON.stringify(subagent.name)}`, faults);
  const stopping = new AbortController();
  const runtime: Omit<Runtime, 'store'> = {
    tree,
    link: createLink(tree),
    log,
    faults,
    signal: stopping.signal,
    cleanups: [],
  };

  const shutDown = async (): Promise<void> => {
    stopping.abort();
    await runtime.link.close();
    for (const cleanup of runtime.cleanups.reverse()) {
      try {
        await cleanup();
      } catch (error) {
        log.error(`an onStop handler failed: ${errorStack(error)}`);
      }
    }
  };
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopped ??= shutDown());

  const start = async (): Promise<void> => {
    try {
      await subagent.setup(createAgent({ ...runtime, store: openStore() }, ''), options);
      await runtime.link.settled();
    } catch (error) {
      // Being stopped before there was a master is no failure.
      if (stopping.signal.aborted) return;
      await stop();
      throw error;
    }
  };
  return { ready: start(), stop };
}
