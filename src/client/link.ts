import { formatAddress, usesTls } from '../transport/address.js';
import type { ClientCounter } from '../transport/tls/options.js';
import { errorCode, errorMessage } from '../util/errors.js';
import { type Channel, maxMessageSize, openChannel, type Route } from './channel.js';
import { SnmpError } from './error.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name cannot be looked up at present',
  ECONNREFUSED: 'the connection was refused',
  EADDRNOTAVAIL: 'this host does not have the source address',
  ENOENT: 'there is no such socket',
};

/** Sees every message as it goes out or comes in. */
export type Trace = (direction: 'sent' | 'received', message: Uint8Array) => void;

export interface LinkHooks {
  readonly trace?: Trace;
  readonly countTls?: (counter: ClientCounter) => void;
}

export interface LinkListener {
  received(message: Uint8Array): void;
  lost(error: SnmpError): void;
}

/** The way to one peer. It opens its channel when first needed, and again after a failure. */
export class Link {
  readonly label: string;
  readonly maxMessageSize: number;
  readonly hasTls: boolean;
  listener: LinkListener | undefined;
  private channel: Promise<Channel> | undefined;
  private isClosed = false;
  /** Only for a connection, as a signal costs more than the rest of a session. */
  private connecting: AbortController | undefined;

  constructor(
    private readonly settings: Route,
    private readonly hooks: LinkHooks = {},
  ) {
    this.label = formatAddress(settings.address);
    this.hasTls = usesTls(settings.address);
    this.maxMessageSize = maxMessageSize(settings.address);
  }

  /** Rejects with an SnmpError. A message that is no longer wanted when the channel has opened stays unsent. */
  async send(message: Uint8Array, isWanted: () => boolean = () => true): Promise<void> {
    if (message.length > this.maxMessageSize) {
      throw new SnmpError('tooBig', `a message of ${message.length} bytes is too long for ${this.label}`);
    }
    try {
      if (this.isClosed) throw new Error('closed');
      const channel = await (this.channel ??= this.open());
      if (!isWanted()) return;
      this.hooks.trace?.('sent', message);
      await channel.send(message);
    } catch (error) {
      throw this.explain(error);
    }
  }

  close(): void {
    const { channel } = this;
    this.channel = undefined;
    this.isClosed = true;
    this.connecting?.abort();
    this.listener?.lost(this.explain(undefined));
    channel?.then(
      (open) => open.close(),
      () => {},
    );
  }

  private async open(): Promise<Channel> {
    const received = (message: Uint8Array): void => {
      this.hooks.trace?.('received', message);
      this.listener?.received(message);
    };
    const lost = (cause: Error): void => {
      this.channel = undefined;
      this.listener?.lost(this.explain(cause));
    };
    try {
      this.connecting = this.settings.address.transport === 'udp' ? undefined : new AbortController();
      return await openChannel(
        this.settings,
        { received, lost, countTls: this.hooks.countTls },
        this.connecting?.signal,
      );
    } catch (error) {
      this.channel = undefined;
      throw error;
    }
  }

  private explain(cause: unknown): SnmpError {
    if (this.isClosed) return new SnmpError('closed', `the session with ${this.label} is closed`);
    const reason = CAUSES[errorCode(cause) ?? ''] ?? errorMessage(cause);
    return new SnmpError('network', `cannot reach ${this.label}: ${reason}`, { cause });
  }
}
