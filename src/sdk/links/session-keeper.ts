import { setTimeout as delay } from 'node:timers/promises';
import { type AgentxPdu, AgentxType, CloseReason } from '../../../protocol/agentx/pdu.js';
import type { Logger } from '../../log/logger.js';
import type { ByteStream } from '../../shared/agentx/channel.js';
import { MAX_DESCRIPTION_BYTES, SDK_MARK } from '../../shared/agentx/description.js';
import { startUptime, type Uptime } from '../../shared/agentx/uptime.js';
import { waitAtMost } from '../../util/deadline.js';
import { errorMessage } from '../../util/errors.js';
import type { RequestServer } from './request-server.js';
import { SubagentChannel } from './subagent-channel.js';

const RETRY_MS = 500;
const PING_INTERVAL_MS = 5000;
/** A master that is silent for three pings is taken to be gone. */
const SILENCE_LIMIT_MS = 3 * PING_INTERVAL_MS;
const CLOSE_TIMEOUT_MS = 1000;
/** A stuck Set must leave time for the onStop handlers. */
const ROLLBACK_TIMEOUT_MS = 2000;

/** A socket that can be dialled again, or the private channel of a master that started this subagent. */
export type Route =
  | { readonly label: string; dial(signal: AbortSignal): Promise<ByteStream> }
  | { readonly stream: ByteStream; readonly isBuiltIn?: boolean };

export interface SessionEvents {
  opened(session: SubagentChannel): void;
  lost(): void;
}

/** Keeps a session open: it connects, pings, and starts over whenever the session ends. */
export class SessionKeeper {
  uptime: Uptime = startUptime();
  private channel: SubagentChannel | undefined;
  private isOpen = false;
  private onSessionEnd: ((cause: string) => void) | undefined;
  private readonly stopping = new AbortController();

  constructor(
    private readonly name: string,
    private readonly route: Route,
    private readonly server: RequestServer,
    private readonly events: SessionEvents,
    private readonly log: Logger,
  ) {
    void this.run();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    if (this.isOpen && this.channel) {
      const closed = this.channel.ask({ type: AgentxType.Close, reason: CloseReason.shutdown });
      await waitAtMost(
        CLOSE_TIMEOUT_MS,
        closed.catch(() => undefined),
      );
    }
    this.channel?.close();
    await waitAtMost(ROLLBACK_TIMEOUT_MS, this.server.abandon());
  }

  private async run(): Promise<void> {
    const { route, log } = this;
    const { signal } = this.stopping;
    let lastComplaint = '';
    while (!signal.aborted) {
      let complaint: string;
      try {
        complaint = `lost its master: ${await this.holdSession()}`;
      } catch (error) {
        complaint = `cannot reach its master: ${errorMessage(error)}`;
      }
      if (signal.aborted || ('stream' in route && !this.channel?.isConnected)) return;
      if ('dial' in route) {
        this.channel?.close();
        if (complaint !== lastComplaint) log.warn(`${complaint}; it keeps trying ${route.label}`);
      }
      lastComplaint = complaint;
      await delay(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Resolves, with the cause, when a session that was open has ended. */
  private async holdSession(): Promise<string> {
    const channel = await this.connect();
    const ended = new Promise<string>((resolve) => (this.onSessionEnd = resolve));
    const pinger = 'dial' in this.route ? setInterval(() => this.ping(channel), PING_INTERVAL_MS) : undefined;
    try {
      this.uptime = startUptime((await channel.ask(this.openPdu())).uptime);
      this.isOpen = true;
      if ('dial' in this.route) this.log.info(`connected to ${this.route.label}`);
      this.events.opened(channel);
      return await ended;
    } finally {
      clearInterval(pinger);
    }
  }

  private async connect(): Promise<SubagentChannel> {
    if (this.channel?.isConnected) return this.channel;
    const stream = 'stream' in this.route ? this.route.stream : await this.route.dial(this.stopping.signal);
    this.channel = new SubagentChannel(stream, this.server, (cause) => {
      if (this.isOpen) this.events.lost();
      this.isOpen = false;
      this.onSessionEnd?.(cause);
    });
    if (this.stopping.signal.aborted) this.channel.close();
    return this.channel;
  }

  private openPdu(): AgentxPdu {
    const name = Buffer.from(this.name).subarray(0, MAX_DESCRIPTION_BYTES - SDK_MARK.length);
    return {
      type: AgentxType.Open,
      timeoutSeconds: 0,
      id: [],
      description: Buffer.concat([name, Buffer.from(SDK_MARK)]),
    };
  }

  private ping(channel: SubagentChannel): void {
    if (performance.now() - channel.lastHeard >= SILENCE_LIMIT_MS) channel.close('it does not answer');
    // A failed ping ends the session by itself.
    else if (this.isOpen) channel.ask({ type: AgentxType.Ping, context: '' }).catch(() => undefined);
  }
}
