/** What a MIB says, with every name looked up. */
import type { Oid } from '../oid.js';
import type { Interval, NodeMacro } from './source.js';

export type BaseType =
  | 'INTEGER'
  | 'Integer32'
  | 'Unsigned32'
  | 'Gauge32'
  | 'Counter32'
  | 'Counter64'
  | 'TimeTicks'
  | 'OCTET STRING'
  | 'BITS'
  | 'OBJECT IDENTIFIER'
  | 'IpAddress'
  /** SMIv1: an IpAddress that takes a leading 1 in an index. */
  | 'NetworkAddress'
  | 'Opaque';

/** The values that each numeric type can hold. */
export const BASE_RANGES: Readonly<Partial<Record<BaseType, Interval>>> = {
  INTEGER: [-(2 ** 31), 2 ** 31 - 1],
  Integer32: [-(2 ** 31), 2 ** 31 - 1],
  Unsigned32: [0, 2 ** 32 - 1],
  Gauge32: [0, 2 ** 32 - 1],
  Counter32: [0, 2 ** 32 - 1],
  TimeTicks: [0, 2 ** 32 - 1],
  Counter64: [0, 2 ** 64],
};

/** RFC 2578 §7.1.2 */
export const BASE_SIZE: Interval = [0, 65_535];

export interface MibSyntax {
  readonly base: BaseType;
  /** The textual conventions that lead to the base type, the object's own first. */
  readonly conventions: readonly string[];
  /** The labels of an integer, or the positions of BITS. */
  readonly enums?: ReadonlyMap<string, number>;
  readonly ranges?: readonly Interval[];
  readonly sizes?: readonly Interval[];
  /** Always valid for the base type. */
  readonly hint?: string;
}

export function labelOf(syntax: MibSyntax | undefined, number: number): string | undefined {
  for (const [label, value] of syntax?.enums ?? []) if (value === number) return label;
  return undefined;
}

/** The index that follows a node in an OID. Only a column has one. */
export function indexOf(node: MibNode | undefined): readonly IndexPart[] {
  return (node?.kind === 'column' && node.row?.index) || [];
}

/** A DEFVAL that fits its syntax. An enumeration gives its number, and an IpAddress its octets. */
export type MibDefault =
  | { readonly number: bigint }
  | { readonly octets: Uint8Array }
  | { readonly oid: Oid }
  | { readonly bits: readonly string[] };

export interface IndexPart {
  /** Missing where SMIv1 gives a bare type. */
  readonly node?: MibNode;
  readonly syntax: MibSyntax;
  readonly implied: boolean;
}

export interface MibNode {
  readonly name: string;
  /** Empty for the three roots. */
  readonly module: string;
  readonly oid: Oid;
  readonly kind: 'scalar' | 'table' | 'row' | 'column' | 'notification' | 'other';
  /** Missing for a plain OBJECT IDENTIFIER. */
  readonly macro?: NodeMacro;
  readonly access?: string;
  readonly status?: string;
  readonly units?: string;
  /** The built-in modules have none. */
  readonly description?: string;
  readonly reference?: string;
  /** Of a scalar or column. */
  readonly syntax?: MibSyntax;
  readonly default?: MibDefault;
  /** Of a table or column. */
  readonly row?: MibNode;
  /** Of a row, in OID order. */
  readonly columns?: readonly MibNode[];
  /** Of a row, even one that AUGMENTS another. */
  readonly index?: readonly IndexPart[];
  readonly augments?: MibNode;
  /** Of a notification or group. */
  readonly objects?: readonly MibNode[];
  /** Its module has defined the name before, at another OID. */
  readonly repeats?: true;
  /** An error has cost it one of its objects, or another object has its OID. */
  readonly incomplete?: true;
}

export interface MibModule {
  readonly name: string;
  /** Missing for a built-in module. */
  readonly file?: string;
  /** In OID order. */
  readonly nodes: readonly MibNode[];
  /** Present if reading `nodes` compiles the module. */
  readonly outline?: Outline;
  /** Compiles only that node and those that it refers to. Present if the outline has `places`. */
  readonly compileNode?: (name: string) => MibNode | undefined;
}

/** Enough of a module to know when it is needed. */
export interface Outline {
  /** Its topmost nodes, each with the stretch of `nodes` at and below it. */
  readonly roots: readonly { readonly oid: Oid; readonly from: number; readonly to: number }[];
  /** With spaces between them. */
  readonly names: string;
  /** Likewise, what each node adds to the OID of its root. Only for a module that has no errors and repeats no name. */
  readonly places?: string;
  readonly isSmiV1: boolean;
}

export const isSmiV1 = (module: MibModule): boolean =>
  module.outline?.isSmiV1 ??
  (module.name !== 'SNMPv2-SMI' && !module.nodes.some((node) => node.macro === 'MODULE-IDENTITY'));
