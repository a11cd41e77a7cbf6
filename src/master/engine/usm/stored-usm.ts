import type { UserKeys } from '../../../../protocol/usm/keys.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from '../../../../protocol/usm/protocols.js';
import { MAX_BOOTS } from '../../../../protocol/usm/timeliness.js';
import { hex, type User, USER_STATUSES, type UserId, type UserRecord } from '../../../shared/usm/user.js';
import { storedChoice, storedHex, storedInteger, storedList, storedRecord, storedText } from '../../../state/shape.js';
import type { StateSection, StateStore } from '../../../state/store.js';

/** One section holds all of it, so that a take-over happens whole or not at all. */
const SECTION = 'usm';

export interface UsmState {
  readonly engineId: Uint8Array;
  readonly boots: number;
  readonly records: readonly UserRecord[];
}

export interface UsmStorage {
  /** What was there at start. */
  readonly found: UsmState | undefined;
  save(state: UsmState): Promise<void>;
}

export function hasStoredEngine(store: StateStore): boolean {
  return store.has(SECTION);
}

export function openUsmStorage(store: StateStore): UsmStorage {
  let found: UsmState | undefined;
  const section: StateSection<unknown> = store.section(SECTION, (stored) => {
    found = readState(stored);
    return stored;
  });
  return { found, save: (state) => section.save(writeState(state)) };
}

function writeState({ engineId, boots, records }: UsmState): unknown {
  return { engineId: hex(engineId), boots, users: records.filter(({ user }) => !user?.volatile).map(writeRecord) };
}

function writeRecord({ engineId, name, overrides, user }: UserRecord): unknown {
  const record = { engineId: hex(engineId), name, overrides, status: user?.status ?? 'deleted' };
  if (!user) return record;
  return { ...record, auth: writeKey(user.keys.auth), priv: writeKey(user.keys.priv), public: hex(user.publicValue) };
}

function writeKey(key: UserKeys['auth' | 'priv']): unknown {
  return key && { protocol: key.protocol.name, key: hex(key.key) };
}

function readState(stored: unknown): UsmState {
  const { engineId, boots, users } = storedRecord(stored, 'the section');
  return {
    engineId: readOctets(engineId, 'engineId', 5, 32),
    boots: storedInteger(boots, 'boots', 1, MAX_BOOTS),
    records: storedList(users, 'users').map((user, at) => readRecord(user, `users[${at}]`)),
  };
}

function readRecord(stored: unknown, field: string): UserRecord {
  const record = storedRecord(stored, field);
  const id: UserId = {
    engineId: readOctets(record.engineId, `${field}.engineId`, 5, 32),
    name: storedText(record.name, `${field}.name`),
  };
  if (id.name === '' || Buffer.byteLength(id.name) > 32) throw new Error(`${field}.name is not 1 to 32 octets`);
  const overrides = record.overrides === undefined ? undefined : storedText(record.overrides, `${field}.overrides`);
  const status = storedChoice(record.status, `${field}.status`, [...USER_STATUSES, 'deleted']);
  if (status === 'deleted') return { ...id, overrides, user: undefined };
  const keys = {
    auth: readKey(record.auth, `${field}.auth`, AUTH_PROTOCOLS),
    priv: readKey(record.priv, `${field}.priv`, PRIV_PROTOCOLS),
  };
  if (keys.priv && !keys.auth) throw new Error(`${field}.auth is missing`);
  const publicValue = readOctets(record.public, `${field}.public`, 0, 32);
  const user: User = { ...id, keys, status, publicValue, volatile: false };
  return { ...id, overrides, user };
}

function readKey<P extends { readonly name: string; readonly keyLength: number }>(
  stored: unknown,
  field: string,
  protocols: readonly P[],
): { protocol: P; key: Uint8Array } | undefined {
  if (stored === undefined) return undefined;
  const record = storedRecord(stored, field);
  const names = protocols.map(({ name }) => name);
  const protocol = protocols[names.indexOf(storedChoice(record.protocol, `${field}.protocol`, names))]!;
  return { protocol, key: readOctets(record.key, `${field}.key`, protocol.keyLength, protocol.keyLength) };
}

function readOctets(stored: unknown, field: string, min: number, max: number): Uint8Array {
  return Buffer.from(storedHex(stored, field, min, max), 'hex');
}
