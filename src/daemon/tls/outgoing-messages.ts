/** What the master and the thread for outgoing TLS tell each other. Each connection has a port of its own. */

import type { MessagePort } from 'node:worker_threads';
import type { Route } from '../../client/channel.js';
import type { ClientCounter } from '../../transport/tls/options.js';
import type { Failure } from './failure.js';

export interface Call {
  readonly port: MessagePort;
  /** With no host name to look up. */
  readonly route: Route;
  /** The same for the same `route.tls`, whose certificates and lists need then be parsed only once. */
  readonly optionsKey: string;
  /** Shared: the weight of the messages that the master has not yet taken. */
  readonly unread: Int32Array;
}

/** A buffer is one SNMP message. */
export type ToPeer = ArrayBuffer | 'close';
export type FromPeer =
  | ArrayBuffer
  | { readonly kind: 'opened' }
  /** Answers each message, in order. */
  | { readonly kind: 'sent'; readonly failure?: Failure }
  | { readonly kind: 'count'; readonly counter: ClientCounter }
  | { readonly kind: 'ended'; readonly failure: Failure };

/** A small message takes more of the master's time than its size says. */
export const weightOf = ({ byteLength }: { readonly byteLength: number }): number => Math.max(byteLength, 512);
