import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { errorCode, errorMessage } from '../util/errors.js';
import type { InheritedSocket } from './activation.js';
import { type Address, covers, formatAddress, overlap, usesTls } from './address.js';
import { ListenError } from './listen-error.js';
import type { Handshake, MessageHandler, StreamSocket } from './peer.js';
import { resolveHost } from './resolve-host.js';
import { STREAM_LIMITS, StreamConnections, type StreamLimits } from './stream-connections.js';
import { listenStream } from './stream-server.js';
import type { ListeningTerminator } from './tls/terminator.js';
import { type Listener, listenUdp } from './udp-listener.js';
import { isOursToOpen } from './unit-rules.js';

const RETRY_MS = 1000;
const LAST_LOOKUP_DELAY_MS = 30_000;

const onceResolved = new WeakSet<Address>();

export interface ListenerStatus {
  readonly address: Address;
  /** One that is waiting is for an address that the host does not have yet, or a name that does not resolve. */
  readonly state: 'listening' | 'waiting' | 'inherited';
}

interface Entry {
  readonly address: Address;
  /** Absent while waiting. */
  listener?: Listener;
  /** Why it had to wait. */
  absence?: string;
}

/** The sockets that managers reach us on. */
export class SnmpListeners {
  /** For the addresses that have TLS. */
  handshake: Handshake = (socket) => void socket.destroy();
  /** If there is one, it opens those addresses. */
  terminator: ListeningTerminator | undefined;
  private entries: Entry[] = [];
  private readonly inherited: (Entry & InheritedSocket)[] = [];
  /** As last applied. systemd opens plain TCP, so these tell which of its sockets are for TLS. */
  private configured: readonly Address[] = [];
  private unresolved: readonly Address[] = [];
  private readonly problems: RepeatFilter;
  private readonly connections: StreamConnections;
  private retryTimer: NodeJS.Timeout | undefined;
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly onMessage: MessageHandler,
    private readonly log: Logger,
    limits: StreamLimits = STREAM_LIMITS,
  ) {
    this.problems = new RepeatFilter(log);
    this.connections = new StreamConnections(onMessage, this.problems, limits);
  }

  /** Serves sockets from systemd until `close`, since one that was let go could not be had again. Call it first. */
  adopt(sockets: readonly InheritedSocket[], configured: readonly Address[] = []): Promise<void> {
    return this.inTurn(async () => {
      this.configured = configured;
      for (const socket of sockets) this.inherited.push({ ...socket, listener: await this.listen(socket, socket) });
    });
  }

  /** Listens on just these addresses, besides the inherited ones. When it throws, nothing has changed. */
  apply(addresses: readonly Address[], { awaitsNames = false } = {}): Promise<void> {
    return this.inTurn(async () => {
      const found = await Promise.all(
        addresses.map((each) =>
          resolveListener(each).catch((error) => (awaitsNames ? undefined : Promise.reject(error))),
        ),
      );
      const wanted = withoutCovered(found.filter((address) => address !== undefined));
      await this.converge(
        wanted.filter((address) => isOursToOpen(address, this.inherited, this.log)),
        addresses,
      );
      this.unresolved = addresses.filter((_, at) => !found[at]);
      for (const name of this.unresolved) void this.awaitName(name);
    });
  }

  close(): Promise<void> {
    return this.inTurn(async () => {
      // It may be too busy to close its sockets one by one.
      await this.terminator?.release();
      await Promise.all(this.inherited.splice(0).map(closeEntry));
      this.unresolved = [];
      await this.converge([], []);
    });
  }

  status(): ListenerStatus[] {
    return [
      ...this.inherited.map(({ address }): ListenerStatus => ({
        address: this.asConfigured(address),
        state: 'inherited',
      })),
      ...this.entries.map(({ address, listener }): ListenerStatus => ({
        address,
        state: listener ? 'listening' : 'waiting',
      })),
      ...this.unresolved.map((address): ListenerStatus => ({ address, state: 'waiting' })),
    ];
  }

  private inTurn(change: () => Promise<void>): Promise<void> {
    const result = this.lastChange.then(change).finally(() => {
      this.scheduleRetry();
      if (!this.status().some(({ address }) => usesTls(address))) void this.terminator?.release();
    });
    this.lastChange = result.catch(() => {});
    return result;
  }

  private async converge(wanted: readonly Address[], configured: readonly Address[]): Promise<void> {
    const next = wanted.map((address) => this.entries.find((entry) => isSame(entry.address, address)) ?? { address });
    const added: Entry[] = next.filter((entry) => !this.entries.includes(entry));
    const removed = this.entries.filter((entry) => !next.includes(entry));
    try {
      await this.openAll(added, removed);
    } catch (error) {
      await Promise.all(added.map(closeEntry));
      await this.openWaiting();
      throw error;
    }
    await Promise.all(removed.map(closeEntry));
    this.entries = next;
    this.configured = configured;
    this.connections.keepOnly((listener) => this.serves(listener));
    for (const { absence } of added) if (absence) this.log.warn(`${absence}; will keep trying`);
  }

  /** An old socket is closed early only where it holds the port of a new one, and after all else has worked. */
  private async openAll(added: readonly Entry[], removed: readonly Entry[]): Promise<void> {
    const inTheWayOf = ({ address }: Entry): Entry[] => removed.filter((old) => overlap(old.address, address));
    const blocked: Entry[] = [];
    for (const entry of added) {
      await this.open(entry).catch((error) => {
        if (errorCode(error) !== 'EADDRINUSE' || inTheWayOf(entry).length === 0) throw error;
        blocked.push(entry);
      });
    }
    for (const entry of blocked) {
      await Promise.all(inTheWayOf(entry).map(closeEntry));
      await this.open(entry);
    }
  }

  private async open(entry: Entry): Promise<void> {
    try {
      entry.listener = await this.listen(entry);
    } catch (error) {
      if (!(error instanceof ListenError && error.isAbsent)) throw error;
      entry.absence = error.message;
    }
  }

  private listen(entry: Entry, inherited?: InheritedSocket): Promise<Listener> {
    const { address } = entry;
    if (address.transport === 'udp') return listenUdp(address, inherited, this.onMessage, this.problems);
    const accept = (socket: StreamSocket): void =>
      this.accept(socket, inherited ? this.asConfigured(address) : address);
    if (!this.terminator || !usesTls(address))
      return listenStream(address, { fd: inherited?.fd, log: this.log }, accept);
    const lost = (): void => {
      entry.listener = undefined;
      entry.absence = `stopped listening on ${formatAddress(address)}`;
      this.scheduleRetry();
    };
    return this.terminator.listen(address, { accept, lost });
  }

  private accept(socket: StreamSocket, listener: Address): void {
    if (!usesTls(listener)) return this.connections.accept(socket, listener);
    this.handshake(socket, (secured, session) => {
      if (this.serves(listener)) this.connections.accept(secured, listener, session);
      else secured.destroy();
    });
  }

  private serves(listener: Address): boolean {
    return (
      this.entries.some(({ address }) => covers(address, listener)) ||
      this.inherited.some(({ address }) => covers(this.asConfigured(address), listener))
    );
  }

  /** By the port alone, so that a slip in the host leaves no socket in plain text that was meant to have TLS. */
  private asConfigured(inherited: Address): Address {
    if (inherited.transport !== 'tcp') return inherited;
    const isForTls = this.configured.some(
      (each) => each.transport === 'tcp' && each.tls && each.port === inherited.port,
    );
    return isForTls ? { ...inherited, tls: true } : inherited;
  }

  /** The look-ups take no turn, since one that hangs must not hold up a reload or the end. */
  private async awaitName(name: Address): Promise<void> {
    let address: Address | undefined;
    for (let delayMs = RETRY_MS; !address; delayMs = Math.min(2 * delayMs, LAST_LOOKUP_DELAY_MS)) {
      await sleep(delayMs, undefined, { ref: false });
      if (!this.unresolved.includes(name)) return;
      address = await resolveListener(name).catch(() => undefined);
    }
    await this.inTurn(async () => {
      if (!this.unresolved.includes(name)) return;
      this.unresolved = this.unresolved.filter((other) => other !== name);
      if (this.entries.some((entry) => covers(entry.address, address))) return;
      if (isOursToOpen(address, this.inherited, this.log))
        this.entries.push({ address, absence: 'its name did not resolve' });
      await this.openWaiting();
    });
  }

  private scheduleRetry(): void {
    clearTimeout(this.retryTimer);
    if (this.entries.every(({ listener }) => listener)) return;
    this.retryTimer = setTimeout(() => void this.inTurn(() => this.openWaiting()), RETRY_MS);
  }

  private async openWaiting(): Promise<void> {
    for (const entry of this.entries.filter(({ listener }) => !listener)) {
      await this.open(entry).catch((error) => this.problems.error(errorMessage(error)));
      if (!entry.listener || !entry.absence) continue;
      entry.absence = undefined;
      this.log.info(`now listening on ${formatAddress(entry.address)}`);
    }
  }
}

async function closeEntry(entry: Entry): Promise<void> {
  await entry.listener?.close();
  entry.listener = undefined;
}

export async function resolveListener(address: Address): Promise<Address> {
  const resolved = await resolveHost(address).catch((error) => Promise.reject(new ListenError(address, error)));
  onceResolved.add(address);
  return resolved;
}

export function hasResolved(address: Address): boolean {
  return onceResolved.has(address);
}

/** Leaves out repeats, and addresses that a wildcard in the list serves anyway. */
function withoutCovered(addresses: readonly Address[]): Address[] {
  return addresses.filter(
    (address, index) => !addresses.some((other, at) => (isSame(other, address) ? at < index : covers(other, address))),
  );
}

function isSame(a: Address, b: Address): boolean {
  return formatAddress(a) === formatAddress(b);
}
