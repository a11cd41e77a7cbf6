import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { onAbort } from '../../client/abort.js';
import { type Channel, type ChannelListener, resolveEnds, type Route } from '../../client/channel.js';
import type { IpAddress } from '../../transport/address.js';
import { STREAM_LIMITS } from '../../transport/stream-connections.js';
import { obtain } from '../../util/collections.js';
import { errorMessage } from '../../util/errors.js';
import { startThread } from '../threads/open.js';
import { copyOf } from '../threads/port-stream.js';
import { errorOf } from './failure.js';
import { type Call, type FromPeer, type ToPeer, weightOf } from './outgoing-messages.js';

/** So that a receiver which is down does not cost a new thread for each notification. */
const LINGER_MS = 60_000;

type Done = Parameters<Channel['send']>[1];

/**
 * The daemon's own TLS connections. Whoever answers at a peer's address can keep OpenSSL busy with a long chain, so they
 * are not on the master's thread. Nor are they on the listeners', where any stranger could hold them up.
 */
export class OutgoingTls {
  private worker: Worker | undefined;
  private linger: NodeJS.Timeout | undefined;
  private readonly channels = new Set<ThreadChannel>();
  private readonly optionsIds = new WeakMap<object, number>();
  private lastId = 0;

  /** As `openChannel`. */
  async open(named: Route, listener: ChannelListener, signal?: AbortSignal): Promise<Channel> {
    const route = await resolved(named).catch((error: unknown) => {
      listener.countTls?.('snmpTlstmSessionOpens');
      listener.countTls?.('snmpTlstmSessionOpenErrors');
      throw error;
    });
    signal?.throwIfAborted();
    const worker = (this.worker ??= this.start());
    const { port1, port2: port } = new MessageChannel();
    const channel = new ThreadChannel(port1, listener, () => this.forget(channel));
    const optionsKey = route.tls
      ? `${obtain(this.optionsIds, named.tls!, () => ++this.lastId)} ${route.tls.hostname}`
      : '';
    worker.postMessage({ port, route, optionsKey, unread: channel.unread } satisfies Call, [port]);
    this.channels.add(channel);
    clearTimeout(this.linger);
    await channel.opened.finally(onAbort(signal, () => channel.close()));
    return channel;
  }

  private start(): Worker {
    const worker = startThread(new URL('outgoing-main.js', import.meta.url));
    const end = (why: string): void => {
      if (this.worker !== worker) return;
      this.worker = undefined;
      for (const channel of this.channels) channel.end(new Error(`the thread for TLS ${why}`));
    };
    worker.on('error', (error) => end(`failed: ${errorMessage(error)}`)).once('exit', () => end('has ended'));
    worker.unref();
    return worker;
  }

  private forget(channel: ThreadChannel): void {
    if (!this.channels.delete(channel) || this.channels.size > 0) return;
    this.linger = setTimeout(() => {
      void this.worker?.terminate();
      this.worker = undefined;
    }, LINGER_MS).unref();
  }
}

/** Look-ups must take turns with all others of the process, so they stay here. The certificate is still for the name. */
async function resolved({ address, source, tls }: Route): Promise<Route> {
  const named = address as IpAddress;
  const { local, target } = await resolveEnds(named, source);
  return {
    address: target,
    source: local && { host: local.host, port: local.port },
    tls: tls && (target === named ? tls : { ...tls, hostname: tls.hostname ?? named.host }),
  };
}

/** The master's end of a channel in that thread. */
class ThreadChannel implements Channel {
  readonly unread = new Int32Array(new SharedArrayBuffer(4));
  readonly opened: Promise<void>;
  private opening: { resolve(): void; reject(cause: Error): void } | undefined;
  private readonly unsent: { readonly bytes: number; readonly done: Done }[] = [];
  private unsentBytes = 0;
  private cause: Error | undefined;

  constructor(
    private readonly port: MessagePort,
    private readonly listener: ChannelListener,
    private readonly onEnded: () => void,
  ) {
    this.opened = new Promise((resolve, reject) => (this.opening = { resolve, reject }));
    port.on('message', (message: FromPeer) => this.cause ?? this.hear(message));
  }

  send(message: Uint8Array, done: Done): void {
    if (this.unsentBytes > STREAM_LIMITS.unsentBytes) this.end(new Error('the other side does not read'));
    if (this.cause) return void process.nextTick(done, this.cause);
    this.unsentBytes += message.length;
    this.unsent.push({ bytes: message.length, done });
    this.post(copyOf(message));
  }

  close(): void {
    this.post('close');
  }

  end(cause: Error): void {
    if (this.cause) return;
    this.cause = cause;
    this.close();
    this.port.close();
    this.onEnded();
    for (const { done } of this.unsent.splice(0)) done(cause);
    if (this.opening) this.opening.reject(cause);
    else this.listener.lost(cause);
  }

  private hear(message: FromPeer): void {
    if (message instanceof ArrayBuffer) {
      Atomics.sub(this.unread, 0, weightOf(message));
      this.listener.received(Buffer.from(message));
    } else if (message.kind === 'sent') {
      const { bytes, done } = this.unsent.shift()!;
      this.unsentBytes -= bytes;
      done(message.failure && errorOf(message.failure));
    } else if (message.kind === 'opened') {
      this.opening!.resolve();
      this.opening = undefined;
    } else if (message.kind === 'count') {
      this.listener.countTls?.(message.counter);
    } else {
      this.end(errorOf(message.failure));
    }
  }

  private post(message: ToPeer): void {
    this.port.postMessage(message);
  }
}
