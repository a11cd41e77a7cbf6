export type { TlsOptions, TlsServerOptions } from '../transport/tls/options.js';
export { Client } from './client.js';
export { SnmpError, type SnmpErrorCode } from './error.js';
export { type Receiver, type ReceiverOptions, receiveNotifications } from './receiver.js';
export type { SecurityModel } from './security-model.js';
export type {
  Assignment,
  BulkWalkOptions,
  ClientOptions,
  GetBulkOptions,
  Notification,
  NotifyOptions,
  Reading,
  RequestOptions,
  RowValues,
  TableOptions,
  TableRow,
  User,
  Varbind,
  WalkOptions,
} from './types.js';
