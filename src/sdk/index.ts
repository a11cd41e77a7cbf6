export { parseIpAddress } from '../../protocol/ip-address.js';

export type { Logger } from '../log/logger.js';
export type {
  Agent,
  LiveTable,
  LiveTableOptions,
  RegionOptions,
  Registration,
  RowChange,
  ScalarHandlers,
  ScalarsHandlers,
  SetHandlers,
  Store,
  Subagent,
  SubagentOptions,
  SubtreeHandlers,
  TableHandlers,
} from './agent.js';
export type { SubtreeChange, TypedValue } from '../shared/objects/plain-varbind.js';
export { defineSubagent } from './define.js';
export type {
  Access,
  Cell,
  ColumnDefinition,
  ColumnValues,
  Given,
  IndexDefinition,
  NotificationDefinition,
  NotificationValues,
  Received,
  ReceivedRow,
  Row,
  RowIndex,
  RowKey,
  RowState,
  ScalarDefinition,
  Syntax,
  TableDefinition,
  TypeName,
} from '../shared/objects/definitions.js';
export type { RunningSubagent } from './launch.js';
export type { MibTemplate, MibTree } from '../shared/objects/mib-template.js';
export { type RunOptions, runSubagent } from './run-subagent.js';
export { SetError, type SetErrorCode } from '../shared/objects/set-error.js';
