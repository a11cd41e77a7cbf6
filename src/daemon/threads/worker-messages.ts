import type { MessagePort } from 'node:worker_threads';
import type { LogLevel } from '../../log/logger.js';

/** The first message to a thread. */
export interface WorkerOrder {
  readonly settings: unknown;
  /** What its section of the state holds. */
  readonly stored: unknown;
  readonly isBuiltIn: boolean;
}

export type ToWorker =
  | { readonly kind: 'saved'; readonly id: number; readonly failure?: string }
  | { readonly kind: 'settings'; readonly settings: unknown }
  | { readonly kind: 'status' | 'stop' };

export type FromWorker =
  | { readonly kind: 'connect'; readonly port: MessagePort }
  | { readonly kind: 'log'; readonly level: LogLevel; readonly message: string }
  | { readonly kind: 'status'; readonly status: unknown }
  | { readonly kind: 'save'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'ready' };
