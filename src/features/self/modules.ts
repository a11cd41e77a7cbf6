import { setImmediate as nextTurn } from 'node:timers/promises';
import { compareOids, MAX_ARCS, type Oid, parseOid } from '../../../protocol/oid.js';
import { type Module, type ModuleKey, moduleTable } from '../../../subagents/engine/agent-mib/modules.js';
import type { Core } from '../../daemon/core.js';
import type { Registry } from '../../master/dispatch/registry.js';
import type { Subagent } from '../../sdk/agent.js';

const STEPS_PER_TURN = 2000;
/** What is left of an OID for the context and the subtree, after the column, their lengths and the priority. */
const INDEX_ROOM = MAX_ARCS - 15;

export function modules({ services: { registry } }: Core): Subagent {
  return moduleTable((from) => modulesFrom(registry, from));
}

/** Read straight from the registry, since a poller's bulk walk runs over into the first rows at every poll. */
async function* modulesFrom(registry: Registry, from: ModuleKey | undefined): AsyncGenerator<Module> {
  const firstKey = keyOf(from?.context ?? '');
  const contexts = registry.contextNames().map((context) => ({ context, key: keyOf(context) }));
  let steps = 0;
  for (const { context, key } of contexts.sort((a, b) => compareOids(a.key, b.key))) {
    const order = compareOids(key, firstKey);
    if (order < 0) continue;
    const start = order === 0 && from && from.subtree.length > 1 ? parseOid(from.subtree) : [0];
    for (const regions of registry.regionsFrom(context, start)) {
      if (++steps % STEPS_PER_TURN === 0) await nextTurn();
      for (const [at, { subtree, priority, timeoutSeconds, backend }] of regions.entries()) {
        if (priority === regions[at - 1]?.priority || key[0]! + subtree.length > INDEX_ROOM) continue;
        yield { context, subtree: `.${subtree.join('.')}`, priority, timeoutSeconds, name: backend.label };
      }
    }
  }
}

function keyOf(context: string): Oid {
  const octets = Buffer.from(context);
  return [octets.length, ...octets];
}
