/** The definitions of a plugin: those that its setup declares, and those that its file exports. */
import { formatOid, parseOid } from '../../../protocol/oid.js';
import { testSubagent } from '../../master/inline/testing.js';
import type { PluginDefinitions } from '../../mib/export-module.js';
import type { Agent, Subagent, SubagentOptions } from '../../sdk/agent.js';
import type { NotificationDefinition, ScalarDefinition, TableDefinition } from '../../shared/objects/definitions.js';

type Definition = ScalarDefinition | TableDefinition | NotificationDefinition;

const isDefinition = (value: unknown): value is Definition =>
  typeof (value as Definition | undefined)?.oid === 'string';

const setsValues = (handlers: unknown): boolean => {
  const { set, done } = (handlers ?? {}) as { set?: unknown; done?: unknown };
  return Boolean(set ?? done);
};

/** Runs `setup` in memory, as the test kit does, and stops the plugin again. */
export async function definitionsOf(
  plugin: Subagent,
  exported: object,
  options: SubagentOptions,
): Promise<PluginDefinitions> {
  const exports = Object.entries(exported).filter((entry): entry is [string, Definition] => isDefinition(entry[1]));
  const names = new Map(exports.map(([name, definition]) => [definition, name]));
  const found = new Map<string, Definition>();
  const subtrees: string[] = [];
  const add = (definition: Definition, isWritable = false, key?: string): void => {
    const oid = formatOid(parseOid(definition.oid));
    const access =
      'type' in definition ? { access: definition.access ?? (isWritable ? 'read-write' : 'read-only') } : {};
    const name = definition.name ?? names.get(definition) ?? key;
    if (!found.has(oid)) found.set(oid, { ...definition, ...access, name, oid });
  };
  const record = (method: string | symbol, [first, handlers]: unknown[]): void => {
    if (method === 'subtree') subtrees.push(String(first));
    else if (method === 'allocateIndex') return;
    else if (isDefinition(first)) add(first, method === 'spinLock' || setsValues(handlers));
    else if (typeof first === 'object' && first !== null) {
      for (const [key, each] of Object.entries(first)) if (isDefinition(each)) add(each, false, key);
    }
  };
  const recording = (agent: Agent): Agent =>
    new Proxy(agent, {
      get(target, method) {
        const member: unknown = Reflect.get(target, method);
        if (typeof member !== 'function') return member;
        return (...values: unknown[]): unknown => {
          const result: unknown = member.apply(target, values);
          record(method, values);
          return method === 'context' ? recording(result as Agent) : result;
        };
      },
    });

  const setup: Subagent['setup'] = (agent, given) => plugin.setup(recording(agent), given);
  await (await testSubagent({ ...plugin, setup }, { options })).stop();
  for (const [, definition] of exports) add(definition);
  const all = [...found.values()];
  return {
    scalars: all.filter((each) => 'type' in each),
    tables: all.filter((each) => 'columns' in each),
    notifications: all.filter((each) => !('type' in each) && !('columns' in each)),
    subtrees,
  };
}
