/** Definitions are plain data: `agentxd mib gen` writes them, and they are short enough to write by hand. */

/** For each type: what a plugin may give, and what it is handed when a manager sets one. */
interface PlainTypes {
  Integer32: { given: number; received: number };
  Unsigned32: { given: number | bigint; received: number };
  Gauge32: { given: number | bigint; received: number };
  Counter32: { given: number | bigint; received: number };
  Counter64: { given: number | bigint; received: bigint };
  TimeTicks: { given: number | bigint; received: number };
  OctetString: { given: string | Uint8Array; received: Uint8Array };
  /** Any octet string that holds text, SnmpAdminString too. */
  DisplayString: { given: string | Uint8Array; received: string };
  ObjectIdentifier: { given: string; received: string };
  IpAddress: { given: string; received: string };
  InetAddress: { given: string | Uint8Array; received: string };
  Bits: { given: readonly string[]; received: string[] };
  DateAndTime: { given: Date | Uint8Array; received: Date };
  TruthValue: { given: boolean; received: boolean };
  RowStatus: { given: RowState; received: RowState };
  TestAndIncr: { given: number; received: number };
  Opaque: { given: Uint8Array; received: Uint8Array };
  /** A 32-bit float wrapped in Opaque, as Net-SNMP does it. */
  Float: { given: number; received: number };
}

export type TypeName = keyof PlainTypes;
export type RowState = 'active' | 'notInService' | 'notReady';
export type Access = 'not-accessible' | 'accessible-for-notify' | 'read-only' | 'read-write' | 'read-create';

/** Inclusive intervals. */
type Intervals = readonly (readonly [min: number, max: number])[];

export interface Syntax {
  readonly type: TypeName;
  /** The labels of an Integer32, or the bit positions of Bits. */
  readonly enums?: Readonly<Record<string, number>>;
  readonly ranges?: Intervals;
  /** Lengths in octets. */
  readonly sizes?: Intervals;
  /** A DISPLAY-HINT. A string given for an OctetString is read by it, so a MAC address can be '00:1b:21:0a:0b:0c'. */
  readonly hint?: string;
}

export interface ScalarDefinition extends Syntax {
  readonly name?: string;
  /** Dotted, without the final .0. */
  readonly oid: string;
  /** Without it, the object is writable when it has a `set` or `done` handler. */
  readonly access?: Access;
}

export interface IndexDefinition extends Syntax {
  readonly name: string;
  /** Needed only to allocate values of this index. */
  readonly oid?: string;
  readonly implied?: boolean;
}

export interface ColumnDefinition extends Syntax {
  /** The column's number under the table's entry. */
  readonly id: number;
  /** Defaults to read-only. */
  readonly access?: Access;
  /** The DEFVAL, as a plugin would give it; an array of numbers stands for octets. */
  readonly default?: string | number | bigint | boolean | readonly string[] | readonly number[];
}

export interface TableDefinition {
  readonly name?: string;
  /** The table's own OID, not its entry's. */
  readonly oid: string;
  /** The entry's number under the table. Defaults to 1. */
  readonly entry?: number;
  /** For a table that AUGMENTS another, the index of that one. */
  readonly index: readonly IndexDefinition[];
  /** An index that managers can read is listed here too, under the same name. */
  readonly columns: Readonly<Record<string, ColumnDefinition>>;
}

export interface NotificationObject extends Syntax {
  readonly oid: string;
  /** For a column: the index of its table. */
  readonly index?: readonly IndexDefinition[];
}

export interface NotificationDefinition {
  readonly name?: string;
  readonly oid: string;
  /** In the order in which they are sent. */
  readonly objects?: Readonly<Record<string, NotificationObject>>;
}

/** What a plugin may give as a value of this syntax. */
export type Given<S extends Syntax> = S extends { readonly enums: infer Labels }
  ? S['type'] extends 'Bits'
    ? readonly (keyof Labels & string)[]
    : (keyof Labels & string) | number
  : PlainTypes[S['type']]['given'];

/** What a plugin is handed as a value of this syntax. */
export type Received<S extends Syntax> = S extends { readonly enums: infer Labels }
  ? S['type'] extends 'Bits'
    ? (keyof Labels & string)[]
    : keyof Labels & string
  : PlainTypes[S['type']]['received'];

export type Awaitable<T> = T | PromiseLike<T>;

/** A value, or a function that is called only when a manager asks for it. Undefined or null leaves a hole. */
export type Cell<S extends Syntax> = Given<S> | undefined | null | (() => Awaitable<Given<S> | undefined | null>);

type GivenIndex<I extends IndexDefinition> = { readonly [Part in I as Part['name']]: Given<Part> };

/** The values that name a row, as a plugin gives them. */
export type RowKey<T extends TableDefinition> = GivenIndex<T['index'][number]>;

/** The values that name a row, as a plugin is handed them. */
export type RowIndex<T extends TableDefinition> = {
  readonly [Part in T['index'][number] as Part['name']]: Received<Part>;
};

/** A row as a plugin gives it: every index, and any of the columns. */
export type Row<T extends TableDefinition> = RowKey<T> & {
  readonly [Name in keyof T['columns']]?: Cell<T['columns'][Name]>;
};

export type ColumnValues<T extends TableDefinition> = {
  readonly [Name in keyof T['columns']]?: Received<T['columns'][Name]>;
};

/** A row as a plugin is handed it. */
export type ReceivedRow<T extends TableDefinition> = RowIndex<T> & ColumnValues<T>;

type IndexOf<O> = O extends { readonly index: readonly (infer Part extends IndexDefinition)[] } ? Part : never;
type ObjectsOf<N extends NotificationDefinition> = N extends {
  readonly objects: infer Objects extends Readonly<Record<string, NotificationObject>>;
}
  ? Objects
  : Record<never, NotificationObject>;

/** The notification's objects, and the index of those that are columns. A table's row fits. */
export type NotificationValues<N extends NotificationDefinition> = GivenIndex<
  IndexOf<ObjectsOf<N>[keyof ObjectsOf<N>]>
> & { readonly [Name in keyof ObjectsOf<N>]?: Cell<Extract<ObjectsOf<N>[Name], Syntax>> };
