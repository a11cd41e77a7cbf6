import { usmUserTable } from '../../../mibs/snmp-user-based-sm-mib.js';
import { isWithin, type Oid, parseOid } from '../../../protocol/oid.js';
import { applyKeyChange, type UserKeys } from '../../../protocol/usm/keys.js';
import { AUTH_PROTOCOLS, NO_AUTH_OID, NO_PRIV_OID, PRIV_PROTOCOLS } from '../../../protocol/usm/protocols.js';
import type { UserTable } from '../../master/engine/usm/user-table.js';
import type { RowChange } from '../../sdk/agent.js';
import type { Row, RowIndex } from '../../shared/objects/definitions.js';
import { RowIndexCodec } from '../../shared/objects/row-index.js';
import { SetError } from '../../shared/objects/set-error.js';
import type { User, UserId } from '../../shared/usm/user.js';

type Table = typeof usmUserTable;
type Values = RowChange<Table>['values'];

const ENTRY = [...parseOid(usmUserTable.oid), 1];
const INDEX = new RowIndexCodec(usmUserTable.index);
const KEY_CHANGES = [
  { column: 'usmUserAuthKeyChange', part: 'auth', own: false },
  { column: 'usmUserOwnAuthKeyChange', part: 'auth', own: true },
  { column: 'usmUserPrivKeyChange', part: 'priv', own: false },
  { column: 'usmUserOwnPrivKeyChange', part: 'priv', own: true },
] as const;
const KNOWN_PROTOCOLS = new Map<'usmUserAuthProtocol' | 'usmUserPrivProtocol', readonly string[]>([
  ['usmUserAuthProtocol', [NO_AUTH_OID, ...AUTH_PROTOCOLS.map(({ oid }) => oid)]],
  ['usmUserPrivProtocol', [NO_PRIV_OID, ...PRIV_PROTOCOLS.map(({ oid }) => oid)]],
]);
const EMPTY = new Uint8Array(0);

/** The users as rows of usmUserTable, changed by the rules of RFC 3414 §5. No key passes through it. */
export class UserRows {
  constructor(private readonly users: UserTable) {}

  *from(index: RowIndex<Table> | undefined): Generator<Row<Table>> {
    for (const user of this.users.from(index && idOf(index))) yield toRow(user);
  }

  test(change: RowChange<Table>): void {
    this.outcome(change);
  }

  stage(change: RowChange<Table>): void {
    this.users.stage(idOf(change.index), this.outcome(change));
  }

  abandon(): Promise<void> {
    return this.users.abandon();
  }

  private outcome({ index, values, after }: RowChange<Table>): User | undefined {
    if (!after) return undefined;
    const id = idOf(index);
    if (!this.users.hasRoomFor(id)) throw new SetError('resourceUnavailable');
    const before = this.users.get(id);
    if (!before) checkProtocolsAreKnown(values);
    const starting = this.startingKeys(before, values);
    const keys = before || starting ? changeProtocols(starting ?? {}, values) : awaitCloning(values);
    const status = after.usmUserStatus!;
    return {
      ...id,
      status,
      keys: changeKeys(keys, values, before?.status === 'active', status !== 'notReady'),
      publicValue: values.usmUserPublic ?? before?.publicValue ?? EMPTY,
      volatile: this.isVolatile(id, values) ?? before?.volatile ?? false,
    };
  }

  /** Only the first usmUserCloneFrom counts. */
  private startingKeys(before: User | undefined, { usmUserCloneFrom }: Values): UserKeys | undefined {
    if (before && before.status !== 'notReady') return before.keys;
    if (usmUserCloneFrom === undefined) return undefined;
    const id = userNamedBy(parseOid(usmUserCloneFrom));
    const template = id && this.users.get(id);
    if (template?.status !== 'active') throw new SetError('inconsistentName', { column: 'usmUserCloneFrom' });
    return template.keys;
  }

  private isVolatile(id: UserId, { usmUserStorageType: type }: Values): boolean | undefined {
    if (type === undefined) return undefined;
    if (type === 'nonVolatile') return false;
    if (type === 'volatile' && !this.users.isConfigured(id)) return true;
    const couldEverBe = type === 'volatile' || (type === 'readOnly' && !this.users.get(id));
    throw new SetError(couldEverBe ? 'inconsistentValue' : 'wrongValue', { column: 'usmUserStorageType' });
  }
}

function userNamedBy(cell: Oid): UserId | undefined {
  const index = isWithin(cell, ENTRY) ? INDEX.decode(cell.slice(ENTRY.length + 1)) : undefined;
  return index && idOf(index as RowIndex<Table>);
}

function idOf({ usmUserEngineID, usmUserName }: RowIndex<Table>): UserId {
  return { engineId: usmUserEngineID, name: usmUserName };
}

function toRow({ engineId, name, keys, status, publicValue, volatile }: User): Row<Table> {
  return {
    usmUserEngineID: engineId,
    usmUserName: name,
    usmUserSecurityName: name,
    // Its absence is what keeps the row notReady.
    usmUserCloneFrom: status === 'notReady' ? undefined : '.0.0',
    usmUserAuthProtocol: keys.auth?.protocol.oid ?? NO_AUTH_OID,
    usmUserAuthKeyChange: EMPTY,
    usmUserOwnAuthKeyChange: EMPTY,
    usmUserPrivProtocol: keys.priv?.protocol.oid ?? NO_PRIV_OID,
    usmUserPrivKeyChange: EMPTY,
    usmUserOwnPrivKeyChange: EMPTY,
    usmUserPublic: publicValue,
    usmUserStorageType: volatile ? 'volatile' : 'nonVolatile',
    usmUserStatus: status,
  };
}

function checkProtocolsAreKnown(values: Values): void {
  for (const [column, known] of KNOWN_PROTOCOLS) {
    const wanted = values[column];
    if (wanted !== undefined && !known.includes(wanted)) throw new SetError('wrongValue', { column });
  }
}

/** The Set that makes a row may name its protocols. They are not kept, as cloning has to come and replaces them. */
function awaitCloning({ usmUserAuthProtocol = NO_AUTH_OID, usmUserPrivProtocol = NO_PRIV_OID }: Values): UserKeys {
  if (usmUserAuthProtocol === NO_AUTH_OID && usmUserPrivProtocol !== NO_PRIV_OID) {
    throw new SetError('inconsistentValue', { column: 'usmUserPrivProtocol' });
  }
  return {};
}

/** A protocol comes with cloning, and after that can only be switched off. */
function changeProtocols(keys: UserKeys, values: Values): UserKeys {
  const keeps = (part: 'auth' | 'priv', column: 'usmUserAuthProtocol' | 'usmUserPrivProtocol'): boolean => {
    const wanted = values[column];
    if (wanted === undefined || wanted === keys[part]?.protocol.oid) return true;
    if (wanted === (part === 'auth' ? NO_AUTH_OID : NO_PRIV_OID)) return false;
    throw new SetError('inconsistentValue', { column });
  };
  const auth = keeps('auth', 'usmUserAuthProtocol') ? keys.auth : undefined;
  const priv = keeps('priv', 'usmUserPrivProtocol') ? keys.priv : undefined;
  if (priv && !auth) throw new SetError('inconsistentValue', { column: 'usmUserAuthProtocol' });
  return { auth, priv };
}

function changeKeys(before: UserKeys, values: Values, wasActive: boolean, isCloned: boolean): UserKeys {
  let keys = before;
  for (const { column, part, own } of KEY_CHANGES) {
    const change = values[column];
    if (change === undefined) continue;
    if (!isCloned) throw new SetError('inconsistentName', { column });
    if (own && !wasActive) throw new SetError('inconsistentValue', { column });
    const current = keys[part];
    if (!keys.auth || !current) continue;
    const key = applyKeyChange(keys.auth.protocol, current.key, change);
    if (!key) throw new SetError('wrongLength', { column });
    keys = { ...keys, [part]: { ...current, key } };
  }
  return keys;
}
