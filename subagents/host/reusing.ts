import type { Agent } from 'agentxd';
import { watchFreshness } from './cached.js';
import type { Host } from './host.js';

/** Lets the master reuse what walks have read from objects that name no time, until a reading behind it expires. */
export function reusing(agent: Agent, host: Host): Agent {
  function timed<Handlers extends object>(handlers: Handlers, reader: 'get' | 'cursor'): Handlers {
    const read = (handlers as Partial<Record<string, (...given: unknown[]) => unknown>>)[reader];
    if ('cacheMs' in handlers || !read) return handlers;
    let freshForMs = (): number => Infinity;
    // The time is asked for before and after a search, which may read several times.
    let isInSearch = false;
    return {
      ...handlers,
      [reader](...given: unknown[]): unknown {
        if (!isInSearch) freshForMs = watchFreshness();
        isInSearch = true;
        return read(...given);
      },
      get cacheMs(): number {
        isInSearch = false;
        return Math.min(freshForMs(), host.settings.cacheMs);
      },
    };
  }
  return {
    ...agent,
    scalar: (definition, handlers) => agent.scalar(definition, timed(handlers, 'get')),
    table: (definition, handlers) => agent.table(definition, timed(handlers, 'cursor')),
  };
}
