import type { Subagent } from './agent.js';

export function isSubagent(candidate: unknown): candidate is Subagent {
  const { name, setup } = (candidate ?? {}) as Partial<Subagent>;
  return typeof name === 'string' && name !== '' && typeof setup === 'function';
}

/** Makes what a plugin's file exports by default. */
export function defineSubagent(subagent: Subagent): Subagent {
  if (!isSubagent(subagent)) throw new TypeError('defineSubagent takes { name, setup(agent, options) }');
  return subagent;
}
