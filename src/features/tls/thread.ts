import type { Socket } from 'node:net';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { keepNurseriesSmall } from '../../daemon/threads/open.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { childEnvironment } from '../../os/child-environment.js';
import type { Facts, Outcome, Settings, Terminator } from '../../transport/tls/terminator.js';
import { errorMessage } from '../../util/errors.js';
import { PortDuplex } from './port-duplex.js';

/** A new connection. The thread answers each when it has taken it. */
export interface Order {
  readonly wire: MessagePort;
  /** Absent if they are the same as before. */
  readonly settings: Settings | undefined;
}

export type Result = { readonly plain: MessagePort; readonly facts: Facts } | { readonly failure: string };

/**
 * OpenSSL checks every signature in a stranger's chain, and cannot be made to give way. So it works in a thread, which
 * the first connection starts, and the master only relays bytes.
 */
export class TlsThread implements Terminator {
  isBusy = false;
  private worker: Worker | undefined;
  private sent: Settings | undefined;

  constructor(private readonly problems: RepeatFilter) {}

  start(socket: Socket, settings: Settings, outcome: Outcome): void {
    try {
      this.worker ??= this.open();
    } catch (error) {
      this.problems.error(`cannot start the thread for TLS: ${errorMessage(error)}`);
      return void socket.destroy();
    }
    const { port1, port2 } = new MessageChannel();
    const order: Order = { wire: port2, settings: settings === this.sent ? undefined : settings };
    this.worker.postMessage(order, [port2]);
    this.sent = settings;
    this.isBusy = true;
    relay(socket, new PortDuplex(port1), outcome);
  }

  release(): void {
    void this.worker?.terminate();
    this.worker = this.sent = undefined;
    this.isBusy = false;
  }

  /** When it ends, its ports close, and with them the connections. */
  private open(): Worker {
    const worker: Worker = new Worker(new URL('thread-main.js', import.meta.url), { env: childEnvironment() })
      .once('online', keepNurseriesSmall)
      .on('message', () => {
        if (this.worker === worker) this.isBusy = false;
      })
      .on('error', (error) =>
        this.problems.error(`the thread for TLS failed, and its connections are closed: ${errorMessage(error)}`),
      )
      .once('exit', () => {
        if (this.worker === worker) this.release();
      });
    return worker;
  }
}

/** The streams last just as long as the socket, so that the limits on the plain one also bound the socket. */
function relay(socket: Socket, wire: PortDuplex<Result>, outcome: Outcome): void {
  const close = (): void => void socket.destroy();
  const { remoteAddress, remotePort } = socket;
  socket.allowHalfOpen = true;
  socket.once('finish', close).once('close', () => wire.destroy());
  wire.onGone = (isComplete) => {
    if (!isComplete) close();
  };
  wire.onNote = (result) => {
    if ('failure' in result) return outcome.failed(result.failure);
    const plain = Object.assign(new PortDuplex(result.plain), { remoteAddress, remotePort }).once('close', close);
    socket.once('close', () => plain.destroy());
    outcome.secured(plain, result.facts);
  };
  socket.pipe(wire).pipe(socket);
}
