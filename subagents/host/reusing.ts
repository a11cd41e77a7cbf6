import type { Agent } from 'agentxd';
import { freshForMs } from './cached.js';
import type { Host } from './host.js';

/** Lets the master reuse what walks have read from scalars and cursors that name no time of their own. */
export function reusing(agent: Agent, host: Host): Agent {
  const cacheMs = { get: () => freshForMs(host.settings.cacheMs) };
  const timed = <Handlers extends object>(handlers: Handlers): Handlers =>
    'cacheMs' in handlers ? handlers : Object.defineProperties(handlers, { cacheMs });
  return {
    ...agent,
    scalar: (definition, handlers) => agent.scalar(definition, timed(handlers)),
    table: (definition, handlers) => agent.table(definition, timed(handlers)),
  };
}
