import { randomInt } from 'node:crypto';
import { DecodeError } from '../../protocol/decode-error.js';
import { onAbort } from './abort.js';
import { SnmpError } from './error.js';
import type { Link } from './link.js';
import { Pacer } from './pacer.js';
import type { Timing } from './settings.js';

const MAX_PENDING = 65_536;
/** Answers to attempts before these are no longer recognized. */
const IDS_PER_EXCHANGE = 16;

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

interface Pending<Message> {
  offer(message: Message): void;
  lose(error: SnmpError): void;
  /** The last reply that could not be read. The request goes on, as the next may be sound. */
  garbled?: DecodeError;
}

/** Unpredictable, so that an answer cannot be forged without seeing the request. */
export function randomId(): number {
  return randomInt(1, 2 ** 31);
}

/** The requests in flight on one link: their IDs, timeouts and retries. */
export class Exchanges<Message> {
  private readonly pending = new Set<Pending<Message>>();
  private readonly byId = new Map<number, Pending<Message>>();
  private readonly pacer = new Pacer();
  /** The last reply of which not even the ID could be read. */
  private garbled: DecodeError | undefined;

  constructor(
    private readonly link: Link,
    private readonly decode: (bytes: Uint8Array) => { readonly id: number; readonly message: Message } | undefined,
  ) {
    link.listener = {
      received: (bytes) => this.receive(bytes),
      lost: (error) => this.pending.forEach((pending) => pending.lose(error)),
    };
  }

  run<Reply>(exchange: Exchange<Message, Reply>, options: ExchangeOptions): Promise<Reply> {
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      if (this.pending.size >= MAX_PENDING) {
        throw new SnmpError('busy', `${MAX_PENDING} requests to ${this.link.label} are unanswered, which is the limit`);
      }
      this.start(exchange, options, resolve, reject);
    });
  }

  private start<Reply>(
    exchange: Exchange<Message, Reply>,
    { timeoutMs, retries, signal, outlastErrors }: ExchangeOptions,
    resolve: (reply: Reply) => void,
    reject: (error: unknown) => void,
  ): void {
    const ids: number[] = [];
    const garbledBefore = this.garbled;
    let attempts = 0;
    let timer: NodeJS.Timeout | undefined;
    let networkError: SnmpError | undefined;

    const finish = (): void => {
      clearTimeout(timer);
      stopListening();
      this.pacer.cancel(attempt);
      this.pending.delete(pending);
      for (const id of ids.splice(0)) this.byId.delete(id);
    };
    const fail = (error: unknown): void => {
      finish();
      reject(error);
    };
    const expire = (): void => {
      if (attempts <= retries) return this.pacer.schedule(attempt);
      const garbled = pending.garbled ?? (this.garbled === garbledBefore ? undefined : this.garbled);
      fail(networkError ?? (garbled ? this.unreadable(garbled) : this.timeout(attempts, timeoutMs)));
    };
    const attempt = (): void => {
      const current = ++attempts;
      networkError = undefined;
      timer = setTimeout(expire, timeoutMs);
      try {
        const message = exchange.encode(() => this.claimId(pending, ids));
        this.link.send(message, () => current === attempts && this.pending.has(pending)).catch(pending.lose);
      } catch (error) {
        fail(error);
      }
    };
    const pending: Pending<Message> = {
      offer: (message) => {
        const reply = exchange.accept(message);
        if (reply === undefined) return;
        finish();
        resolve(reply);
        this.pacer.answered();
      },
      lose(error) {
        if (outlastErrors && error.code === 'network') networkError = error;
        else fail(error);
      },
    };
    const stopListening = onAbort(signal, fail);
    this.pending.add(pending);
    this.pacer.schedule(attempt);
  }

  private claimId(pending: Pending<Message>, ids: number[]): number {
    let id = randomId();
    while (this.byId.has(id)) id = randomId();
    this.byId.set(id, pending);
    if (ids.push(id) > IDS_PER_EXCHANGE) this.byId.delete(ids.shift()!);
    return id;
  }

  private receive(bytes: Uint8Array): void {
    let pending: Pending<Message> | undefined;
    try {
      const decoded = this.decode(bytes);
      if (!decoded) return;
      pending = this.byId.get(decoded.id);
      pending?.offer(decoded.message);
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
