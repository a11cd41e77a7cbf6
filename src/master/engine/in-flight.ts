import { isDeepStrictEqual } from 'node:util';
import type { Pdu } from '../../../protocol/snmp/pdu.js';
import { without } from '../../util/collections.js';
import type { Request } from './request.js';

interface Entry {
  readonly request: Request;
  /** Answers the latest copy of the request. */
  deliver: (response: Pdu | undefined) => void;
}

/** Requests that wait for a backend. A manager's retry joins the original, and only one of them is answered. */
export class InFlight {
  private byRequestId = new Map<number, Entry[]>();
  private readonly sets = new Set<Promise<unknown>>();

  /** The response to the original, if this request is a retry. */
  join(request: Request): Promise<Pdu | undefined> | undefined {
    const original = this.byRequestId.get(request.pdu.requestId)?.find((entry) => isRetry(entry.request, request));
    if (!original) return undefined;
    // An SNMPv3 manager accepts only a reply to its latest message.
    original.deliver(undefined);
    return new Promise((resolve) => (original.deliver = resolve));
  }

  /** `response` must not reject. */
  track(request: Request, response: Promise<Pdu | undefined>, isSet: boolean): Promise<Pdu | undefined> {
    return new Promise((deliver) => {
      const { requestId } = request.pdu;
      const entry: Entry = { request, deliver };
      const entries = this.byRequestId.get(requestId) ?? [];
      this.byRequestId.set(requestId, entries);
      entries.push(entry);
      if (isSet) this.sets.add(response);
      void response.then((pdu) => {
        if (isSet) this.sets.delete(response);
        entries.splice(entries.indexOf(entry), 1);
        if (entries.length === 0) this.byRequestId = without(this.byRequestId, requestId);
        entry.deliver(pdu);
      });
    });
  }

  async setsFinished(): Promise<void> {
    await Promise.all(this.sets);
  }
}

function isRetry(a: Request, b: Request): boolean {
  return (
    a.peer.port === b.peer.port &&
    a.peer.address === b.peer.address &&
    // Streams lose nothing, and the managers on a Unix socket cannot be told apart.
    a.peer.transport === 'udp' &&
    b.peer.transport === 'udp' &&
    a.context === b.context &&
    a.maxPduSize <= b.maxPduSize &&
    isDeepStrictEqual(a.principal, b.principal) &&
    isDeepStrictEqual(a.pdu, b.pdu)
  );
}
