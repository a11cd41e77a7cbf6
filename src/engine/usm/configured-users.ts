import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '@noble/hashes/sha2.js';
import { localizeKeys, type Steps, type UserKeys } from '../../../protocol/usm/keys.js';
import type { UserConfig } from '../../config/sections/usm-users.js';
import { hex, type User, userKey } from './user.js';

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

export function fingerprintOf({ auth, priv }: UserKeys): string {
  const parts = [auth, priv].map((part) => (part ? `${part.protocol.name} ${hex(part.key)}` : 'none'));
  return hex(sha256(Buffer.from(parts.join(' '))).subarray(0, 16));
}
