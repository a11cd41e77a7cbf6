import type { UserKeys } from '../../../protocol/usm/keys.js';
import type { UsmUser } from '../../../protocol/usm/message.js';

export interface UserId {
  readonly engineId: Uint8Array;
  readonly name: string;
}

export const USER_STATUSES = ['active', 'notInService', 'notReady'] as const;

/** A row of usmUserTable. */
export interface User extends UserId {
  readonly keys: UserKeys;
  /** notReady until it has been cloned. */
  readonly status: (typeof USER_STATUSES)[number];
  readonly publicValue: Uint8Array;
  /** Forgotten at the next restart. */
  readonly volatile: boolean;
}

/** What SNMP, or the take-over from snmpd, has made of one user. */
export interface UserRecord extends UserId {
  /** Undefined for a configured user that has been deleted. */
  readonly user: User | undefined;
  /** The fingerprint of the configured user that it overrides. It lapses when that one is edited or removed. */
  readonly overrides: string | undefined;
}

export function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

/** Sorts as the rows of usmUserTable do: each part by its length, and then by its octets. */
export function userKey({ engineId, name }: UserId): string {
  return hex(Buffer.from([engineId.length, ...engineId, Buffer.byteLength(name), ...Buffer.from(name)]));
}

export interface ActiveUser {
  readonly name: string;
  readonly security: UsmUser;
}
