export { Client } from './client.js';
export { SnmpError, type SnmpErrorCode } from './error.js';
export { type Receiver, type ReceiverOptions, receiveNotifications } from './receiver.js';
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
