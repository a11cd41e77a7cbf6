import { isDeepStrictEqual } from 'node:util';
import type { Journal } from '../../programs/journal.js';
import type { Slots } from '../../programs/slots.js';
import type { PassSettings } from '../settings.js';
import { BRIEF_PATIENCE_MS, CROWDED_SESSION, MAX_PATIENCE_MS, WaitingRoom } from '../waiting.js';
import { OneShot } from './one-shot.js';
import { Persistent } from './persistent.js';
import type { PassRequest, Transport } from './protocol.js';

const MAX_QUEUED = 1024;

type Reply = readonly string[] | undefined;

interface Turn {
  /** After it nobody waits, so the script is not asked. */
  deadline: number;
  readonly reply: Promise<Reply>;
}

/** The requests for one script. They take turns, since scripts written for snmpd never meet a second copy. */
export class PassQueue {
  private transport: Transport;
  private tail: Promise<unknown> = Promise.resolve();
  private closing: Promise<unknown> = Promise.resolve();
  private lastSet: Promise<unknown> = Promise.resolve();
  private readonly reads = new Map<string, Turn>();
  private readonly room = new WaitingRoom(CROWDED_SESSION);
  private hasTimedOut = false;
  private askedAt: number | undefined;
  private isStopped = false;

  constructor(
    public settings: PassSettings,
    readonly journal: Journal,
    private readonly slots: Slots,
  ) {
    this.transport = this.createTransport();
  }

  /** An unchanged helper stays. Otherwise the new one starts when the old one has gone, and gets its open reads. */
  configure(settings: PassSettings): void {
    if (isDeepStrictEqual(settings, this.settings)) return;
    this.closeTransport();
    this.settings = settings;
    this.transport = this.createTransport();
    this.hasTimedOut = false;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.closeTransport();
    await this.closing;
  }

  /** The lines of the answer, or undefined if the script gave none. Equal reads share one. */
  async read(verb: 'get' | 'getnext', oid: string): Promise<Reply> {
    if (!this.room.admits(this.journal) || this.reads.size >= MAX_QUEUED) return undefined;
    const now = performance.now();
    // A script that was stuck last time is tried again, but must not end every walk that reaches it.
    const deadline = this.hasTimedOut ? (this.askedAt ?? now) + BRIEF_PATIENCE_MS : now + this.patienceMs;
    if (deadline <= now) return undefined;
    const key = `${verb} ${oid}`;
    const turn = this.reads.get(key) ?? this.enqueue({ verb, oid }, () => this.reads.delete(key));
    this.reads.set(key, turn);
    turn.deadline = Math.max(turn.deadline, deadline);
    return this.room.wait(this.journal, deadline - now, turn.reply);
  }

  /** It is never abandoned or repeated: the manager learns what became of it. */
  write(request: PassRequest): Promise<Reply> {
    const turn = this.enqueue(request);
    turn.deadline = performance.now() + this.patienceMs;
    return turn.reply;
  }

  /** Enough to wait out another request that times out. */
  private get patienceMs(): number {
    return Math.min(2 * this.settings.timeoutMs + 2000, MAX_PATIENCE_MS);
  }

  private enqueue(request: PassRequest, onOver?: () => void): Turn {
    const reply: Promise<Reply> = this.tail.then(() => this.perform(request, turn)).finally(onOver);
    const turn = { deadline: 0, reply };
    this.tail = reply.catch(() => undefined);
    return turn;
  }

  private async perform(request: PassRequest, turn: Turn): Promise<Reply> {
    await this.closing;
    if (this.isStopped || performance.now() > turn.deadline) return undefined;
    const { transport } = this;
    this.askedAt = performance.now();
    const asked = transport.ask(request).finally(() => (this.askedAt = undefined));
    if (request.verb === 'set') this.lastSet = asked.catch(() => undefined);
    const reply = await asked;
    if (typeof reply !== 'string') {
      this.hasTimedOut = false;
      return reply;
    }
    if (transport !== this.transport) return request.verb === 'set' ? undefined : this.perform(request, turn);
    this.hasTimedOut ||= reply === 'timed out';
    return undefined;
  }

  /** A Set that the script has begun may finish first. */
  private closeTransport(): void {
    const { transport } = this;
    this.closing = Promise.all([this.closing, this.lastSet.then(() => transport.close())]).then(() => undefined);
  }

  private createTransport(): Transport {
    const { settings, journal } = this;
    return settings.directive === 'pass'
      ? new OneShot(settings, journal, this.slots)
      : new Persistent(settings, journal);
  }
}
