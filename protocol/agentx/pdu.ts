import type { Oid } from '../oid.js';
import { errorStatusName } from '../snmp/error-status.js';
import type { Varbind } from '../value.js';

/** RFC 2741 §6.1 */
export const AGENTX_VERSION = 1;
export const HEADER_SIZE = 20;

export const AgentxType = {
  Open: 1,
  Close: 2,
  Register: 3,
  Unregister: 4,
  Get: 5,
  GetNext: 6,
  GetBulk: 7,
  TestSet: 8,
  CommitSet: 9,
  UndoSet: 10,
  CleanupSet: 11,
  Notify: 12,
  Ping: 13,
  IndexAllocate: 14,
  IndexDeallocate: 15,
  AddAgentCaps: 16,
  RemoveAgentCaps: 17,
  Response: 18,
} as const;

/** RFC 2741 reserves the last two. They pass only between agentxd and its SDK: see lease.ts. */
export const Flag = {
  instance: 1,
  newIndex: 2,
  anyIndex: 4,
  context: 8,
  bigEndian: 16,
  readAhead: 64,
  lease: 128,
} as const;

/** RFC 2741 §6.2.16 */
export const AgentxError = {
  noError: 0,
  openFailed: 256,
  notOpen: 257,
  indexWrongType: 258,
  indexAlreadyAllocated: 259,
  indexNoneAvailable: 260,
  indexNotAllocated: 261,
  unsupportedContext: 262,
  duplicateRegistration: 263,
  unknownRegistration: 264,
  unknownAgentCaps: 265,
  parseError: 266,
  requestDenied: 267,
  processingError: 268,
} as const;

/** RFC 2741 §6.2.2 */
export const CloseReason = {
  other: 1,
  parseError: 2,
  protocolError: 3,
  timeouts: 4,
  shutdown: 5,
  byManager: 6,
} as const;

function nameIn(table: Readonly<Record<string, number>>, code: number): string | undefined {
  return Object.keys(table).find((name) => table[name] === code);
}

export const agentxErrorName = (code: number): string =>
  nameIn(AgentxError, code) ?? errorStatusName(code) ?? `error ${code}`;
export const closeReasonName = (code: number): string => nameIn(CloseReason, code) ?? `reason ${code}`;

/** The fields that tie a PDU to its session, and a response to its request. */
export interface Envelope {
  readonly bigEndian: boolean;
  readonly sessionId: number;
  readonly transactionId: number;
  readonly packetId: number;
}

export interface Header extends Envelope {
  readonly type: number;
  readonly flags: number;
}

/** RFC 2741 §5.2 */
export interface SearchRange {
  readonly start: Oid;
  /** Whether `start` itself may be returned. */
  readonly include: boolean;
  /** Exclusive; `AFTER_ALL` for no bound. */
  readonly end: Oid;
}

/** RFC 2741 §6.2.3 */
export interface RegionSpec {
  /** The empty string is the default context. */
  readonly context: string;
  readonly subtree: Oid;
  /** Which arc of `subtree` (from 1) runs up to `upperBound`; 0, with an upper bound of 0, for none. */
  readonly rangeSubid: number;
  readonly upperBound: number;
  readonly priority: number;
  readonly instance: boolean;
  /** 0 leaves it to the session. */
  readonly timeoutSeconds: number;
}

export type IndexChoice = 'new' | 'any' | 'given';

type Of<Name extends keyof typeof AgentxType, Fields = unknown> = Readonly<
  { type: (typeof AgentxType)[Name] } & Fields
>;

export type OpenPdu = Of<'Open', { timeoutSeconds: number; id: Oid; description: Uint8Array }>;
export type ResponsePdu = Of<
  'Response',
  { uptime: number; error: number; index: number; varbinds: readonly Varbind[]; leaseFlags?: number }
>;
export type GetBulkPdu = Of<
  'GetBulk',
  { context: string; nonRepeaters: number; maxRepetitions: number; ranges: readonly SearchRange[]; leaseFlags?: number }
>;

export type AgentxPdu =
  | OpenPdu
  | Of<'Close', { reason: number }>
  | Of<'Register' | 'Unregister', RegionSpec>
  | Of<'Get' | 'GetNext', { context: string; ranges: readonly SearchRange[]; leaseFlags?: number }>
  | GetBulkPdu
  | Of<'TestSet' | 'Notify' | 'IndexDeallocate', { context: string; varbinds: readonly Varbind[] }>
  | Of<'CommitSet' | 'UndoSet' | 'CleanupSet'>
  | Of<'Ping', { context: string }>
  | Of<'IndexAllocate', { context: string; choice: IndexChoice; varbinds: readonly Varbind[] }>
  | Of<'AddAgentCaps', { context: string; id: Oid; description: Uint8Array }>
  | Of<'RemoveAgentCaps', { context: string; id: Oid }>
  | ResponsePdu;

/** What a response says, before the responder adds its uptime. */
export interface Outcome {
  readonly error?: number;
  readonly index?: number;
  readonly varbinds?: readonly Varbind[];
  readonly leaseFlags?: number;
}

export function responsePdu({ error = 0, index = 0, varbinds = [], leaseFlags }: Outcome, uptime = 0): ResponsePdu {
  return { type: AgentxType.Response, uptime, error, index, varbinds, leaseFlags };
}
