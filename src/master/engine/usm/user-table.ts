import { UsmUser } from '../../../../protocol/usm/message.js';
import type { Logger } from '../../../log/logger.js';
import { type ActiveUser, type User, type UserId, userKey, type UserRecord } from '../../../shared/usm/user.js';
import { obtain } from '../../../util/collections.js';
import { formatOrigin } from '../../../util/origin.js';
import { SortedMap } from '../../../util/sorted-map.js';
import type { ConfiguredUsers } from './configured-users.js';
import { listUsers } from './settings.js';

/** How many users SNMP may make or change. */
const MAX_RECORDS = 5000;

type Records = ReadonlyMap<string, UserRecord>;
/** Undefined removes a record. */
type Edits = Map<string, UserRecord | undefined>;

/** The configured users, with what SNMP has done laid over them. A change is stored before it takes effect. */
export class UserTable {
  private configured: ConfiguredUsers = new Map();
  private records: Records;
  private users = sortedUsers();
  /** The active users of the local engine, by `octetKey` of their names. */
  private local = new Map<string, User>();
  private readonly prepared = new WeakMap<User, ActiveUser>();
  /** What the Set in progress wants, and what takes it back once it has been stored. */
  private staged: Edits = new Map();
  private undoing: Edits = new Map();
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly engineId: Uint8Array,
    records: readonly UserRecord[],
    private readonly store: (records: readonly UserRecord[]) => Promise<void>,
    private readonly log: Logger,
  ) {
    this.records = new Map(records.map((record) => [userKey(record), record]));
  }

  all(): User[] {
    return this.users.values();
  }

  /** In the order of usmUserTable. A change meanwhile does not show. */
  *from(id: UserId | undefined): Generator<User> {
    for (const { value } of this.users.from(id ? userKey(id) : '')) yield value;
  }

  get(id: UserId): User | undefined {
    return this.users.get(userKey(id));
  }

  isConfigured(id: UserId): boolean {
    return this.configured.has(userKey(id));
  }

  hasRoomFor(id: UserId): boolean {
    return this.records.size < MAX_RECORDS || this.get(id) !== undefined;
  }

  /** The active user of the local engine that a message names. */
  findLocal(name: Uint8Array): ActiveUser | undefined {
    const user = this.local.get(octetKey(name));
    return user && obtain(this.prepared, user, () => prepare(user));
  }

  /** An active user of any engine, for messages that we send. */
  findActive(id: UserId): ActiveUser | undefined {
    const user = this.get(id);
    return user?.status === 'active' ? obtain(this.prepared, user, () => prepare(user)) : undefined;
  }

  /** Takes effect at once. Says whether stored records have lapsed, so that `save` is due. */
  configure(configured: ConfiguredUsers): boolean {
    const before = this.records;
    this.configured = configured;
    this.adopt(before);
    const lapsed = [...before].filter(([key]) => !this.records.has(key)).map(([, record]) => record);
    if (lapsed.length > 0) this.log.info(`the configuration replaces what was stored about ${listUsers(lapsed)}`);
    for (const [key, { user }] of this.records) {
      const origin = configured.get(key)?.config.origin;
      if (!origin) continue;
      const fate = user ? 'changed' : 'deleted';
      this.log.warn(`${formatOrigin(origin)}: this user has been ${fate} by SNMP; a new secret on this line resets it`);
    }
    return lapsed.length > 0;
  }

  save(): Promise<void> {
    return this.write(new Map());
  }

  /** Makes, replaces or (given undefined) deletes a user, at the next `persist`. */
  stage(id: UserId, user: User | undefined): void {
    const overrides = this.configured.get(userKey(id))?.fingerprint;
    const record = user || overrides ? { engineId: id.engineId, name: id.name, user, overrides } : undefined;
    this.staged.set(userKey(id), record);
    this.undoing.clear();
  }

  /** Stores all that is staged in one write, and then puts it in force. */
  async persist(): Promise<void> {
    const edits = this.staged;
    if (edits.size === 0) return;
    this.staged = new Map();
    const before = new Map(Array.from(edits.keys(), (key) => [key, this.records.get(key)]));
    await this.write(edits);
    this.undoing = before;
  }

  /** Takes back all of the latest Set that staged something. */
  async abandon(): Promise<void> {
    const edits = this.undoing;
    this.staged.clear();
    this.undoing = new Map();
    if (edits.size > 0) await this.write(edits);
  }

  private write(edits: Edits): Promise<void> {
    const written = this.lastWrite.then(async () => {
      const records = new Map(this.records);
      for (const [key, record] of edits) {
        if (record) records.set(key, record);
        else records.delete(key);
      }
      await this.store([...records.values()]);
      this.adopt(records);
    });
    this.lastWrite = written.catch(() => {});
    return written;
  }

  private adopt(records: Records): void {
    this.records = new Map([...records].filter(([key, it]) => it.overrides === this.configured.get(key)?.fingerprint));
    this.users = sortedUsers();
    for (const [key, { user }] of this.configured) this.users.set(key, user);
    for (const [key, { user }] of this.records) {
      if (user) this.users.set(key, user);
      else this.users.delete(key);
    }
    const local = this.all().filter(
      (user) => user.status === 'active' && !Buffer.compare(user.engineId, this.engineId),
    );
    this.local = new Map(local.map((user) => [octetKey(Buffer.from(user.name)), user]));
  }
}

function sortedUsers(): SortedMap<string, User> {
  return new SortedMap((a, b) => (a < b ? -1 : Number(a > b)));
}

function prepare({ name, keys }: User): ActiveUser {
  return { name, security: new UsmUser(Buffer.from(name), keys) };
}

function octetKey(octets: Uint8Array): string {
  let key = '';
  for (const octet of octets) key += String.fromCharCode(octet);
  return key;
}
