import type { Varbind } from '../../protocol/value.js';
import type { Notification } from './types.js';

/** A message that has passed its version's checks. */
export interface Arrival {
  readonly varbinds: readonly Varbind[];
  readonly origin: Omit<Notification, 'oid' | 'uptime' | 'varbinds' | 'from' | 'kind'>;
  /** For an inform. */
  readonly acknowledge?: () => Uint8Array;
}
