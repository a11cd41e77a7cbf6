import type { Agent } from 'agentxd';
import { type Host, READ_TIMEOUT_MS } from '../host.js';
import type { Soon } from '../slices.js';
import type { MibReader } from './reader.js';

/** A MIB of something that most hosts lack. */
export interface OptionalMib {
  readonly root: string;
  /** It must be cheap, as the walks of other MIBs run over into this one. */
  isPresent(): Soon<boolean>;
  load(): Promise<MibReader>;
}

/** Takes one registration. The MIB's code and definitions are loaded when it is asked for and the host has the thing. */
export function serveIfPresent(agent: Agent, host: Host, { root, isPresent, load }: OptionalMib): void {
  const present = host.cached(isPresent);
  let loading: Promise<MibReader> | undefined;
  agent.subtree(root, {
    timeoutMs: READ_TIMEOUT_MS,
    get: async (oid, isWalk) =>
      !(isWalk && oid === root) && (await present()) ? (await (loading ??= load())).get(oid) : 'noSuchObject',
    next: async (oid) => ((await present()) ? (await (loading ??= load())).next(oid) : undefined),
  });
}
