import type { IndexChoice, RegionSpec } from '../../../protocol/agentx/pdu.js';
import type { Oid } from '../../../protocol/oid.js';
import type { Value, Varbind } from '../../../protocol/value.js';
import type { Tree } from '../tree/tree.js';

/** Takes back what a call on a Link gave. */
export type Release = () => void;

/** A subagent's way to its master. What it is told stands until released, across reconnects. */
export interface Link {
  register(region: RegionSpec, label: string): Release;
  addCapability(context: string, id: Oid, description: Uint8Array): Release;
  allocateIndex(context: string, choice: IndexChoice, varbind: Varbind): Promise<{ value: Value; release: Release }>;
  /** The first varbind is snmpTrapOID.0. */
  notify(context: string, varbinds: readonly Varbind[]): Promise<void>;
  uptime(): number;
  /** Resolves once the master has answered everything that it has been told so far. */
  settled(): Promise<void>;
  close(): Promise<void>;
}

/** Makes the link over which the master will reach this tree. */
export type LinkFactory = (tree: Tree) => Link;
