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
  readonly openChannel?: typeof openChannel;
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
  /** The same, once it is open. */
  private opened: Channel | undefined;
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

  /** Resolves when the kernel has the message, or rejects with an SnmpError. */
  send(message: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => this.post(message, (error) => (error ? reject(error) : resolve())));
  }

  /** `send` without promises, for requests. A message that is no longer wanted when the channel has opened stays unsent. */
  post(message: Uint8Array, done: (error?: SnmpError) => void, isWanted?: () => boolean): void {
    if (message.length > this.maxMessageSize) {
      return done(new SnmpError('tooBig', `a message of ${message.length} bytes is too long for ${this.label}`));
    }
    if (this.isClosed) return done(this.explain(undefined));
    if (this.opened) return this.write(this.opened, message, done);
    (this.channel ??= this.open()).then(
      (channel) => (isWanted?.() === false ? done() : this.write(channel, message, done)),
      (error) => done(this.explain(error)),
    );
  }

  private write(channel: Channel, message: Uint8Array, done: (error?: SnmpError) => void): void {
    try {
      this.hooks.trace?.('sent', message);
      channel.send(message, (error) => done(error ? this.explain(error) : undefined));
    } catch (error) {
      done(this.explain(error));
    }
  }

  close(): void {
    const { channel } = this;
    this.channel = this.opened = undefined;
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
      this.channel = this.opened = undefined;
      this.listener?.lost(this.explain(cause));
    };
    try {
      this.connecting = this.settings.address.transport === 'udp' ? undefined : new AbortController();
      const channel = await (this.hooks.openChannel ?? openChannel)(
        this.settings,
        { received, lost, countTls: this.hooks.countTls },
        this.connecting?.signal,
      );
      // Messages that have waited go first.
      void this.channel?.then(() => (this.opened = this.channel && channel));
      return channel;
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
