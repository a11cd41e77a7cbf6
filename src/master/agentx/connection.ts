import type { Frame } from '../../../protocol/agentx/framer.js';
import type { Oid } from '../../../protocol/oid.js';
import { type ByteStream, Channel } from '../../shared/agentx/channel.js';

/**
 * Where a subagent is. A private channel leads to a plugin or worker that the daemon started. With `rankOf`, its regions
 * are built in.
 */
export type Remote =
  | { readonly transport: 'unix' }
  | { readonly transport: 'private'; readonly rankOf?: (subtree: Oid) => number }
  | { readonly transport: 'tcp'; readonly address: string; readonly port: number };

export interface ConnectionHost {
  receive(connection: Connection, frame: Frame): void;
  disconnected(connection: Connection, fault: string | undefined): void;
}

/** How long a socket may stay connected without a session. */
export const IDLE_MS = 60_000;

/** One transport connection, which may carry many sessions (RFC 2741 §8). */
export class Connection {
  readonly channel: Channel;
  readonly sessionIds = new Set<number>();
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    host: ConnectionHost,
    readonly index: number,
    readonly remote: Remote,
    stream: ByteStream,
  ) {
    this.channel = new Channel(stream, {
      frame: (frame) => host.receive(this, frame),
      closed: (fault) => {
        host.disconnected(this, fault);
        clearTimeout(this.idleTimer);
      },
    });
    this.closeIfIdleFor(IDLE_MS);
  }

  get label(): string {
    const { remote } = this;
    return remote.transport === 'tcp'
      ? `AgentX connection from ${remote.address}`
      : `AgentX connection (${remote.transport})`;
  }

  closeIfIdleFor(ms: number): void {
    if (this.sessionIds.size > 0 || this.remote.transport === 'private') return;
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => {
      if (this.sessionIds.size === 0) this.channel.close();
    }, ms).unref();
  }
}
