export type { Logger } from '../log/logger.js';
export type {
  Agent,
  LiveTable,
  LiveTableOptions,
  Options,
  RegionOptions,
  Registration,
  RowChange,
  ScalarHandlers,
  SetHandlers,
  Subagent,
  SubtreeChange,
  SubtreeHandlers,
  TableHandlers,
  TypedValue,
} from './agent.js';
export { defineSubagent } from './define.js';
export type {
  ColumnDefinition,
  Given,
  IndexDefinition,
  NotificationDefinition,
  NotificationValues,
  Received,
  ReceivedRow,
  Row,
  RowIndex,
  RowKey,
  ScalarDefinition,
  Syntax,
  TableDefinition,
} from './definitions.js';
export type { RunningSubagent } from './launch.js';
export { type RunOptions, runSubagent } from './run.js';
export { SetError, type SetErrorCode } from './set-error.js';
