/** `agentxd/mib`: names, the tree, and values as their MIB shows them. */
import { formatInteger, formatOctets } from '../../../protocol/smi/display-hint.js';
import type { Mib } from '../types.js';
import { LoadedMib, type MibOptions } from './loaded-mib.js';

export type { Mib, MibNode } from '../types.js';
export type { MibOptions };

/** Reads the files before it returns. Throws if a module cannot be found; faults inside one go to `problems`. */
export function loadMib(options: MibOptions = {}): Mib {
  return new LoadedMib(options);
}

/** Applies a DISPLAY-HINT (RFC 2579 §3.1), such as `1x:` or `d-2`. Throws a RangeError if it is not valid. */
export function formatHint(hint: string, value: number | bigint | Uint8Array): string {
  return typeof value === 'object' ? formatOctets(hint, value) : formatInteger(hint, value);
}
