import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '@noble/hashes/sha2.js';
import { localizeKeys, type Steps, type UserKeys } from '../../../../protocol/usm/keys.js';
import { hex, type User, userKey, type UserRecord } from '../../../shared/usm/user.js';
import type { UserConfig } from './settings.js';

export interface ConfiguredUser {
  readonly config: UserConfig;
  readonly user: User;
  /** Changes when the line's protocols or secrets do. It is made from localized keys, so it may be stored. */
  readonly fingerprint: string;
}

/** By `userKey`. */
export type ConfiguredUsers = ReadonlyMap<string, ConfiguredUser>;

/** Derives the keys of those users that `known` does not already hold with the same secrets. */
export function* localizeUsers(
  configs: readonly UserConfig[],
  localEngineId: Uint8Array,
  known: ConfiguredUsers = new Map(),
): Steps<ConfiguredUsers> {
  const users = new Map<string, ConfiguredUser>();
  for (const config of configs) {
    const id = { engineId: config.engineId ?? localEngineId, name: config.name };
    const before = known.get(userKey(id));
    const unchanged = before && isDeepStrictEqual(before.config.credentials, config.credentials);
    const keys = unchanged ? before.user.keys : yield* localizeKeys(config.credentials, id.engineId);
    const status = config.active ? 'active' : 'notInService';
    const user: User = { ...id, keys, status, publicValue: new Uint8Array(0), volatile: false };
    users.set(userKey(id), { config, user, fingerprint: fingerprintOf(keys) });
    yield;
  }
  return users;
}

/**
 * Carries SNMP's changes to configured users over to a new engine ID. Otherwise they would lapse, and a deleted user or
 * a replaced passphrase would work again.
 */
export function* moveOverrides(
  records: readonly UserRecord[],
  oldEngineId: Uint8Array,
  configured: ConfiguredUsers,
): Steps<UserRecord[]> {
  const moved = new Map(records.map((record) => [userKey(record), record]));
  for (const [key, { config, user, fingerprint }] of configured) {
    const oldKey = userKey({ engineId: oldEngineId, name: user.name });
    const record = moved.get(oldKey);
    if (config.engineId || key === oldKey || !record?.overrides) continue;
    if (record.overrides !== fingerprintOf(yield* localizeKeys(config.credentials, oldEngineId))) continue;
    const { engineId } = user;
    moved.delete(oldKey);
    moved.set(key, { ...record, engineId, overrides: fingerprint, user: record.user && { ...record.user, engineId } });
  }
  return [...moved.values()];
}

export function fingerprintOf({ auth, priv }: UserKeys): string {
  const parts = [auth, priv].map((part) => (part ? `${part.protocol.name} ${hex(part.key)}` : 'none'));
  return hex(sha256(Buffer.from(parts.join(' '))).subarray(0, 16));
}
