import { DecodeError } from '../../../protocol/decode-error.js';
import { peekVersion } from '../../../protocol/snmp/message.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { Peer } from '../../transport/peer.js';
import { errorMessage } from '../../util/errors.js';
import type { MaybeAsync } from '../../util/maybe-async.js';
import { Backlog } from './backlog.js';
import type { Counters } from './counters.js';

/** One message processing model (RFC 3412 §4.2). */
export interface MessageProcessor {
  /** The reply, or undefined for none. Throws a DecodeError for a malformed message. */
  process(message: Uint8Array, peer: Peer): MaybeAsync<Uint8Array | undefined>;
}

/** Hands each message to the processor of its version (RFC 3412 §4.2.1). Nothing in a message can make it throw. */
export class Engine {
  /** A sender that it refuses is neither counted nor answered. */
  admits: ((peer: Peer) => boolean) | undefined;
  disabledVersions: readonly number[] = [];
  private readonly faults: RepeatFilter;
  private readonly backlog = new Backlog(
    (message, peer) => this.serve(message, peer),
    () => this.shed(),
  );

  constructor(
    private readonly processors: ReadonlyMap<number, MessageProcessor>,
    private readonly counters: Counters,
    log: Logger,
  ) {
    this.faults = new RepeatFilter(log);
  }

  receive(message: Uint8Array, peer: Peer): void {
    if (this.admits?.(peer) === false) return;
    this.counters.snmpInPkts++;
    if (peer.transport === 'udp') this.backlog.add(message, peer);
    else this.serve(message, peer);
  }

  private shed(): void {
    this.counters.shedRequests++;
    this.faults.warn('requests arrive faster than they can be served; the oldest are dropped');
  }

  private serve(message: Uint8Array, peer: Peer): void {
    try {
      const version = peekVersion(message);
      const processor = this.disabledVersions.includes(version) ? undefined : this.processors.get(version);
      if (!processor) this.counters.snmpInBadVersions++;
      const reply = processor?.process(message, peer);
      if (reply instanceof Promise)
        reply.then(
          (bytes) => this.send(bytes, peer),
          (error: unknown) => this.drop(error),
        );
      else this.send(reply, peer);
    } catch (error) {
      this.drop(error);
    }
  }

  private send(reply: Uint8Array | undefined, peer: Peer): void {
    if (!reply) return;
    this.counters.snmpOutPkts++;
    peer.reply(reply);
  }

  private drop(error: unknown): void {
    if (error instanceof DecodeError) this.counters.snmpInASNParseErrs++;
    else this.faults.error(`a request was dropped by an internal error: ${errorMessage(error)}`);
  }
}
