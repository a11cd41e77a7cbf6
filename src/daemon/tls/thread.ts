import type { Worker } from 'node:worker_threads';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { Address } from '../../transport/address.js';
import { ListenError } from '../../transport/listen-error.js';
import type { StreamSocket } from '../../transport/peer.js';
import type { ListeningTerminator, Outcome, Owner, Settings } from '../../transport/tls/terminator.js';
import type { Listener } from '../../transport/udp-listener.js';
import { errorMessage } from '../../util/errors.js';
import { startThread } from '../threads/open.js';
import { errorOf } from './failure.js';
import type { Order, Report } from './messages.js';
import { type Caller, type Piece, RemoteSocket, SharedSockets } from './shared-sockets.js';

/**
 * OpenSSL checks every signature in a stranger's chain, and cannot be made to give way. So it works in a thread. Node
 * cannot hand a socket to a thread, so that one listens itself, and only plain text crosses.
 */
export class TlsThread implements ListeningTerminator {
  isBusy = false;
  private worker: Worker | undefined;
  private sent: Settings | undefined;
  private lastId = 0;
  private readonly problems: RepeatFilter;
  private readonly sockets = new SharedSockets((piece) => this.post(piece));
  private readonly owners = new Map<number, Owner>();
  private readonly questions = new Map<number, (error?: Error) => void>();
  private readonly connections = new Map<number, { readonly socket: RemoteSocket; outcome?: Outcome }>();

  constructor(private readonly log: Logger) {
    this.problems = new RepeatFilter(log);
  }

  async listen(address: Address, owner: Owner): Promise<Listener> {
    const id = --this.lastId;
    try {
      this.open();
      this.owners.set(id, owner);
      await this.ask({ kind: 'listen', id, address });
    } catch (error) {
      this.owners.delete(id);
      throw new ListenError(address, error);
    }
    const close = async (): Promise<void> => {
      // If the thread ends instead of answering, the socket is closed too.
      if (this.owners.delete(id)) await this.ask({ kind: 'unlisten', id }).catch(() => {});
    };
    return { close };
  }

  start(socket: StreamSocket, settings: Settings, outcome: Outcome): void {
    try {
      this.open();
    } catch (error) {
      this.problems.error(`cannot start the thread for TLS: ${errorMessage(error)}`);
      return void socket.destroy();
    }
    const { id, wire } = socket instanceof RemoteSocket ? { id: socket.id, wire: undefined } : this.relay(socket);
    this.connections.get(id)!.outcome = outcome;
    this.post({ kind: 'start', id, wire, settings: settings === this.sent ? undefined : settings });
    this.sent = settings;
    this.isBusy = true;
  }

  async release(): Promise<void> {
    const { worker } = this;
    this.worker = this.sent = undefined;
    this.isBusy = false;
    this.sockets.close();
    for (const answer of this.questions.values()) answer(new Error('the thread for TLS has ended'));
    for (const owner of this.owners.values()) owner.lost();
    this.owners.clear();
    await worker?.terminate();
  }

  private open(): void {
    if (this.worker) return;
    const worker: Worker = startThread(new URL('thread-main.js', import.meta.url))
      .on('message', (message: Report | Piece) => {
        if (this.worker !== worker) return;
        if (Array.isArray(message)) this.sockets.receive(message);
        else this.hear(message);
      })
      .on('error', (error) =>
        this.problems.error(`the thread for TLS failed, and its connections are closed: ${errorMessage(error)}`),
      )
      .once('exit', () => this.worker === worker && void this.release());
    this.worker = worker;
  }

  private hear(report: Report): void {
    if (report.kind === 'warning') return this.log.warn(report.message);
    if (report.kind === 'taken') return void (this.isBusy = false);
    if (report.kind === 'done') return this.questions.get(report.id)?.(report.error && errorOf(report.error));
    if (report.kind === 'accepted') {
      const { worker } = this;
      setImmediate(() => this.worker === worker && this.post({ kind: 'next' }));
      const [socket, owner] = [this.borrow(report.id, report), this.owners.get(report.listener)];
      return owner ? owner.accept(socket) : socket.destroy();
    }
    const { socket, outcome } = this.connections.get(report.id) ?? {};
    if (report.kind === 'readable') socket?.becomeReadable(report.bytes);
    else if (report.kind === 'failed') outcome?.failed(report.reason);
    else if (socket) outcome?.secured(socket, report.facts);
  }

  /** A socket from systemd stays with the master, since it could not be had again. So its bytes cross twice. */
  private relay(socket: StreamSocket): { id: number; wire: number } {
    const [id, wire] = [--this.lastId, --this.lastId];
    const plain = this.borrow(id, socket).once('close', () => socket.destroy());
    socket.once('close', () => plain.destroy());
    this.sockets.lend(wire, socket);
    return { id, wire };
  }

  private borrow(id: number, peer: Caller): RemoteSocket {
    const socket = this.sockets.borrow(id, peer).once('close', () => this.connections.delete(id));
    this.connections.set(id, { socket });
    return socket;
  }

  private ask(order: Order & { id: number }): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      this.questions.set(order.id, (error) => (error ? reject(error) : resolve()));
      this.post(order);
    }).finally(() => this.questions.delete(order.id));
  }

  private post(message: Order | Piece): void {
    this.worker?.postMessage(message);
  }
}
