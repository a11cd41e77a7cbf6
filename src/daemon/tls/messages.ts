/** What the master and the thread for TLS tell each other, besides the pieces of their shared sockets. */

import type { Address } from '../../transport/address.js';
import type { Facts, Settings } from '../../transport/tls/terminator.js';
import type { Failure } from './failure.js';
import type { Caller } from './shared-sockets.js';

/** The master's numbers are negative and the thread's positive. */
export type Order =
  | { readonly kind: 'listen'; readonly id: number; readonly address: Address }
  | { readonly kind: 'unlisten'; readonly id: number }
  /** The master is ready to hear of another connection. */
  | { readonly kind: 'next' }
  /** `wire` is a socket that the master lends. `settings` are absent if they are the same as before. */
  | { readonly kind: 'start'; readonly id: number; readonly wire?: number; readonly settings?: Settings };

export type Report =
  /** Answers `listen` and `unlisten`. */
  | { readonly kind: 'done'; readonly id: number; readonly error?: Failure }
  | ({ readonly kind: 'accepted'; readonly id: number; readonly listener: number } & Caller)
  | { readonly kind: 'readable'; readonly id: number; readonly bytes: number }
  /** Answers `start`. */
  | { readonly kind: 'taken' }
  | { readonly kind: 'secured'; readonly id: number; readonly facts: Facts }
  | { readonly kind: 'failed'; readonly id: number; readonly reason: string }
  | { readonly kind: 'warning'; readonly message: string };
