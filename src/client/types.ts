import type { Given, Received, RowKey, Syntax, TableDefinition } from '../shared/objects/definitions.js';
import type { SubtreeChange, TypedValue } from '../shared/objects/plain-varbind.js';
import type { TlsOptions } from '../transport/tls/options.js';
import type { SecurityModel } from './security-model.js';

/** A value from an agent, by its type on the wire. OIDs are dotted, with the leading dot. */
export type Varbind =
  | Exclude<SubtreeChange, { type: 'Opaque' }>
  | {
      readonly oid: string;
      readonly type: 'Opaque';
      readonly value: Uint8Array;
      /** The float, double or 64-bit integer that it holds, if it holds one. */
      readonly number?: number | bigint;
    }
  /** A value that cannot be read: its BER tag and its content. */
  | { readonly oid: string; readonly type: 'Unknown'; readonly tag: number; readonly value: Uint8Array }
  | {
      readonly oid: string;
      readonly type: 'Null' | 'NoSuchObject' | 'NoSuchInstance' | 'EndOfMibView';
      readonly value: null;
    };

/** A value to set, or to send in a notification. */
export type Assignment = TypedValue & { readonly oid: string };

/** A value by its definition. An agent may know labels that the MIB does not, and those come as numbers. */
export type Reading<S extends Syntax> = S extends { readonly type: 'Integer32'; readonly enums: object }
  ? Received<S> | number
  : Received<S>;

/** Every index, and the columns that the agent has for the row. */
export type TableRow<T extends TableDefinition> = {
  readonly [Part in T['index'][number] as Part['name']]: Reading<Part>;
} & { readonly [Name in keyof T['columns']]?: Reading<T['columns'][Name]> } & {
  /** The dotted instance of a row whose index does not fit the definition. That row may lack its indexes. */
  readonly malformedIndex?: string;
};

type Writable = { readonly access: 'read-write' | 'read-create' };

/** Every index, and the columns to write. */
export type RowValues<T extends TableDefinition> = RowKey<T> & {
  readonly [Name in keyof T['columns'] as T['columns'][Name] extends Writable ? Name : never]?: Given<
    T['columns'][Name]
  >;
};

/** What `loadMib` of `agentxd/mib` gives. Each method takes a name or numbers, and throws a RangeError for an unknown name. */
export interface Mib {
  /** `IF-MIB::ifDescr.1` to `.1.3.6.1.2.1.2.2.1.2.1`. A name with its module loads that module. */
  oid(name: string): string;
  /** The way back. */
  name(oid: string): string;
  /** The value with its label, display hint and units. It is the agent's text, and may hold control characters. */
  format(varbind: Varbind): string;
  /** The node itself, or else the nearest above it. */
  node(name: string): MibNode | undefined;
  /** A definition for `Client.table`, where there is no generated one. */
  table(name: string): TableDefinition;
  /** The errors in the files that were read, each with its file and line. */
  readonly problems: readonly string[];
}

export interface MibNode {
  readonly name: string;
  readonly module: string;
  readonly oid: string;
  readonly kind: 'scalar' | 'table' | 'row' | 'column' | 'notification' | 'other';
  /** As the MIB has it, such as DisplayString or Counter32. */
  readonly syntax?: string;
  readonly access?: string;
  readonly units?: string;
  readonly hint?: string;
  readonly enums?: Readonly<Record<string, number>>;
  /** The built-in modules have none. */
  readonly description?: string;
  /** In OID order. */
  children(): MibNode[];
}

/** A passphrase, or a key in hexadecimal. */
export type Secret =
  { readonly passphrase: string } | { readonly masterKey: string } | { readonly localizedKey: string };

/** An SNMPv3 user. The secrets that it has decide the security level. */
export interface User {
  readonly name: string;
  readonly auth?: Secret & { readonly protocol: 'MD5' | 'SHA' | 'SHA-224' | 'SHA-256' | 'SHA-384' | 'SHA-512' };
  readonly priv?: Secret & {
    readonly protocol: 'DES' | '3DES' | 'AES' | 'AES-192' | 'AES-256' | 'AES-192-C' | 'AES-256-C';
  };
}

export interface RequestOptions {
  /** For each attempt. Defaults to 1000. */
  readonly timeoutMs?: number;
  /** Defaults to 5. */
  readonly retries?: number;
  readonly signal?: AbortSignal;
  /** The SNMPv3 context. */
  readonly context?: string;
}

export interface WalkOptions extends RequestOptions {
  /** Goes on past OIDs that do not increase. */
  readonly allowUnordered?: boolean;
  /** The most values for each OID, or the most rows of a table. */
  readonly maxRows?: number;
  /** Goes on past the end of the subtree, to the end of the agent's MIB. */
  readonly pastSubtree?: boolean;
}

export interface BulkWalkOptions extends WalkOptions {
  /** Defaults to 25, shared among OIDs that go side by side. It is halved whenever the agent answers tooBig. */
  readonly maxRepetitions?: number;
}

export interface GetBulkOptions extends RequestOptions {
  /** Defaults to 0. */
  readonly nonRepeaters?: number;
  /** Defaults to 25. */
  readonly maxRepetitions?: number;
}

export interface TableOptions<T extends TableDefinition> extends Omit<BulkWalkOptions, 'pastSubtree'> {
  /** Reads only these. */
  readonly columns?: readonly (keyof T['columns'] & string)[];
}

export interface NotifyOptions extends RequestOptions {
  /** sysUpTime.0, in hundredths of a second. Defaults to the uptime of this process. */
  readonly uptime?: number;
}

export type ClientOptions = {
  /** In Net-SNMP's syntax: `host`, `host:port`, `udp6:[::1]:161`, `tcp:host`, `tlstcp:host`, `unix:/path`. */
  readonly address: string;
  /** The local address to send from, with or without a port. */
  readonly source?: string;
  /** Looks up names. Defaults to the standard modules, which are loaded when the first name is used. */
  readonly mib?: Mib;
} & Pick<RequestOptions, 'timeoutMs' | 'retries'> &
  (
    | (Only<'community'> & {
        /** Defaults to 2c. */
        readonly version?: '1' | '2c';
      })
    | ((Only<'user'> | Only<'tls'> | Only<'securityModel'>) & V3Options)
  );

interface Credentials {
  readonly community: string;
  readonly user: User;
  /** For a `tlstcp:` address, with the Transport Security Model. */
  readonly tls: TlsOptions;
  /** A model of the program's own. */
  readonly securityModel: SecurityModel;
}

type Only<Key extends keyof Credentials> = Pick<Credentials, Key> & {
  readonly [Other in Exclude<keyof Credentials, Key>]?: undefined;
};

export interface V3Options {
  readonly version?: '3';
  readonly context?: string;
  /** In hexadecimal. The agent's is otherwise discovered; a user's trap needs the sender's. */
  readonly engineId?: string;
  readonly contextEngineId?: string;
}

export interface Notification {
  /** The value of snmpTrapOID.0. An SNMPv1 trap is translated by RFC 3584. */
  readonly oid: string;
  readonly uptime: number;
  /** Those after sysUpTime.0 and snmpTrapOID.0. */
  readonly varbinds: readonly Varbind[];
  readonly kind: 'trap' | 'inform';
  readonly version: '1' | '2c' | '3';
  /** The sender's IP address, or the path of the Unix socket. */
  readonly from: string;
  readonly community?: string;
  /** Over TLS, the name that the sender's certificate maps to. */
  readonly user?: string;
  readonly context?: string;
  /** Only SNMPv1 has these two. */
  readonly enterprise?: string;
  readonly agentAddress?: string;
}
