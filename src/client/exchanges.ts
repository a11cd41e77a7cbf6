import { DecodeError } from '../../protocol/decode-error.js';
import { onAbort } from './abort.js';
import { SnmpError } from './error.js';
import type { Link } from './link.js';
import { Pacer } from './pacer.js';
import { randomId } from './random-id.js';
import type { Timing } from './settings.js';

const MAX_PENDING = 65_536;
/** Answers to attempts before these are no longer recognized. */
const IDS_PER_EXCHANGE = 16;
const NO_IDS: readonly number[] = [];

/** One request, as its version of SNMP sends it and knows its answer. */
export interface Exchange<Message, Reply> {
  /** Called for each attempt. `newId` gives an ID under which answers will reach `accept`. */
  encode(newId: () => number): Uint8Array;
  /** Undefined for a message that is not the answer. May throw a DecodeError. */
  accept(message: Message): Reply | undefined;
}

export interface ExchangeOptions extends Timing {
  readonly signal?: AbortSignal;
  /** Treats a network error as a lost message, to be sent again, where otherwise it fails the request at once. */
  readonly outlastErrors?: boolean;
}

/** Plain data and no closures: with thousands in flight, copying these is most of the collector's work. */
interface Pending<Message> {
  readonly exchange: Exchange<Message, unknown>;
  readonly options: ExchangeOptions;
  resolve(reply: unknown): void;
  reject(error: unknown): void;
  ids: readonly number[];
  attempts: number;
  timer: NodeJS.Timeout | undefined;
  stopListening: (() => void) | undefined;
  networkError: SnmpError | undefined;
  /** The last reply that could not be read. The request goes on, as the next may be sound. */
  garbled: DecodeError | undefined;
  readonly garbledBefore: DecodeError | undefined;
}

/** The requests in flight on one link: their IDs, timeouts and retries. */
export class Exchanges<Message> {
  private readonly pending = new Set<Pending<Message>>();
  private readonly byId = new Map<number, Pending<Message>>();
  private readonly pacer = new Pacer<Pending<Message>>((pending) => this.attempt(pending));
  /** The last reply of which not even the ID could be read. */
  private garbled: DecodeError | undefined;

  constructor(
    private readonly link: Link,
    private readonly decode: (bytes: Uint8Array) => { readonly id: number; readonly message: Message } | undefined,
  ) {
    link.listener = {
      received: (bytes) => this.receive(bytes),
      lost: (error) => this.pending.forEach((pending) => this.lose(pending, error)),
    };
  }

  run<Reply>(exchange: Exchange<Message, Reply>, options: ExchangeOptions): Promise<Reply> {
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      if (this.pending.size >= MAX_PENDING) {
        throw new SnmpError('busy', `${MAX_PENDING} requests to ${this.link.label} are unanswered, which is the limit`);
      }
      const pending: Pending<Message> = {
        exchange,
        options,
        resolve,
        reject,
        ids: NO_IDS,
        attempts: 0,
        timer: undefined,
        stopListening: undefined,
        networkError: undefined,
        garbled: undefined,
        garbledBefore: this.garbled,
      };
      if (options.signal) this.failOnAbort(pending, options.signal);
      this.pending.add(pending);
      this.pacer.schedule(pending);
    });
  }

  private failOnAbort(pending: Pending<Message>, signal: AbortSignal): void {
    pending.stopListening = onAbort(signal, (reason) => this.fail(pending, reason));
  }

  private attempt(pending: Pending<Message>): void {
    const current = ++pending.attempts;
    pending.networkError = undefined;
    pending.timer = setTimeout(() => this.expire(pending), pending.options.timeoutMs);
    try {
      const message = pending.exchange.encode(() => this.claimId(pending));
      this.link.post(
        message,
        (error) => error && this.lose(pending, error),
        () => current === pending.attempts && this.pending.has(pending),
      );
    } catch (error) {
      this.fail(pending, error);
    }
  }

  private expire(pending: Pending<Message>): void {
    const { attempts, options, networkError, garbledBefore } = pending;
    if (attempts <= options.retries) return this.pacer.schedule(pending);
    const garbled = pending.garbled ?? (this.garbled === garbledBefore ? undefined : this.garbled);
    this.fail(
      pending,
      networkError ?? (garbled ? this.unreadable(garbled) : this.timeout(attempts, options.timeoutMs)),
    );
  }

  private lose(pending: Pending<Message>, error: SnmpError): void {
    if (pending.options.outlastErrors && error.code === 'network') pending.networkError = error;
    else this.fail(pending, error);
  }

  private fail(pending: Pending<Message>, error: unknown): void {
    this.finish(pending);
    pending.reject(error);
  }

  private finish(pending: Pending<Message>): void {
    clearTimeout(pending.timer);
    pending.stopListening?.();
    this.pacer.cancel(pending);
    this.pending.delete(pending);
    for (const id of pending.ids) this.byId.delete(id);
    pending.ids = NO_IDS;
  }

  private claimId(pending: Pending<Message>): number {
    let id = randomId();
    while (this.byId.has(id)) id = randomId();
    this.byId.set(id, pending);
    const { ids } = pending;
    if (ids.length === IDS_PER_EXCHANGE) this.byId.delete(ids[0]!);
    pending.ids = ids === NO_IDS ? [id] : [...ids.slice(1 - IDS_PER_EXCHANGE), id];
    return id;
  }

  private receive(bytes: Uint8Array): void {
    let pending: Pending<Message> | undefined;
    try {
      const decoded = this.decode(bytes);
      if (!decoded) return;
      pending = this.byId.get(decoded.id);
      const reply = pending?.exchange.accept(decoded.message);
      if (!pending || reply === undefined) return;
      this.finish(pending);
      pending.resolve(reply);
      this.pacer.answered();
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      if (pending) pending.garbled = error;
      else this.garbled = error;
    }
  }

  private unreadable(cause: DecodeError): SnmpError {
    return new SnmpError('badResponse', `cannot decode the reply from ${this.link.label}: ${cause.message}`, { cause });
  }

  private timeout(attempts: number, timeoutMs: number): SnmpError {
    const tries = attempts === 1 ? `${timeoutMs} ms` : `${attempts} attempts of ${timeoutMs} ms`;
    return new SnmpError('timeout', `no answer from ${this.link.label} in ${tries}`);
  }
}
