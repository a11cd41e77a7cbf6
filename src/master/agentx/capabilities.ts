import { EventEmitter } from 'node:events';
import type { Oid } from '../../../protocol/oid.js';
import { MAX_DESCRIPTION_BYTES } from '../../shared/agentx/description.js';

/** One row of sysORTable. */
export interface Capability {
  readonly index: number;
  readonly context: string;
  readonly id: Oid;
  readonly description: Uint8Array;
}

/** The agent capabilities of every subagent (RFC 2741 §7.1.6). */
export class Capabilities extends EventEmitter<{ added: [Capability]; removed: [Capability] }> {
  private lastIndex = 0;

  add(context: string, id: Oid, description: Uint8Array): Capability {
    const copy = Uint8Array.from(description.subarray(0, MAX_DESCRIPTION_BYTES));
    const capability = { index: ++this.lastIndex, context, id, description: copy };
    this.emit('added', capability);
    return capability;
  }

  remove(capability: Capability): void {
    this.emit('removed', capability);
  }
}
