/** A MIB module as it is written, before any name is looked up. Plain data, so that it can be stored as JSON. */

export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly file?: string;
  readonly at?: Position;
}

export type Report = (severity: Diagnostic['severity'], at: Position | undefined, message: string) => void;

/** Inclusive. */
export type Interval = readonly [min: number, max: number];

export interface SyntaxSource {
  /** A type's name, or ASN.1's words for one: 'OCTET STRING', 'SEQUENCE OF'. */
  type: string;
  enums?: [label: string, value: number][];
  ranges?: Interval[];
  sizes?: Interval[];
}

export type DefaultSource =
  | { readonly number: string }
  | { readonly text: string }
  | { readonly hex: string }
  | { readonly name: string }
  /** Between braces: the labels of BITS, or the numbers of an OID. */
  | { readonly list: readonly string[] };

export interface Clauses {
  syntax?: SyntaxSource;
  access?: string;
  status?: string;
  units?: string;
  hint?: string;
  description?: string;
  index?: string[];
  /** Whether the last part of the index is IMPLIED. */
  implied?: boolean;
  augments?: string;
  objects?: string[];
  default?: DefaultSource;
  /** The name that the OID starts from. */
  parent?: string;
  arcs?: number[];
  /** Where the names that the clauses use stand. */
  mentions?: Map<string, Position>;
}

export const NODE_MACROS = [
  'MODULE-IDENTITY',
  'OBJECT-IDENTITY',
  'OBJECT-TYPE',
  'NOTIFICATION-TYPE',
  'TRAP-TYPE',
  'OBJECT-GROUP',
  'NOTIFICATION-GROUP',
  'MODULE-COMPLIANCE',
  'AGENT-CAPABILITIES',
] as const;

export type NodeMacro = (typeof NODE_MACROS)[number];

export const isNodeMacro = (word: string): word is NodeMacro => (NODE_MACROS as readonly string[]).includes(word);

export interface Definition extends Clauses {
  readonly name: string;
  /** 'type' is a type assignment or a textual convention. Without a macro, it is a plain OBJECT IDENTIFIER. */
  readonly macro?: NodeMacro | 'type';
  readonly at?: Position;
}

export interface Import {
  readonly from: string;
  readonly names: readonly string[];
  readonly at?: Position;
}

export interface ModuleSource {
  readonly name: string;
  readonly file?: string;
  readonly imports: readonly Import[];
  readonly definitions: readonly Definition[];
  /** Definitions that could not be read. They are reported once, and not again wherever they are used. */
  readonly broken?: readonly string[];
}
