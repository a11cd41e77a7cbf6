/** A MIB module as it is written, before any name is looked up. Its facts are plain data, and can be stored as JSON. */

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

/** `at` is an offset in the file's text. */
export type Report = (severity: Diagnostic['severity'], at: number, message: string) => void;

export interface Token {
  readonly kind: 'word' | 'number' | 'string' | 'hex' | 'symbol' | 'end';
  /** A string has lost its quotes. A hex or binary literal is given as hex digits. */
  readonly text: string;
  readonly at: number;
}

/** From one offset up to another. */
export interface Span {
  readonly at: number;
  readonly end: number;
}

export interface SourceText {
  tokens(span: Span): Token[];
  position(offset: number): Position;
  /** Where a name stands in a definition, after the definition's own. */
  find(span: Span, words: string): number | undefined;
}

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
  reference?: string;
  index?: string[];
  /** Whether the last part of the index is IMPLIED. */
  implied?: boolean;
  augments?: string;
  objects?: string[];
  default?: DefaultSource;
  /** The name that the OID starts from. */
  parent?: string;
  arcs?: number[];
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
  readonly at?: number;
  end?: number;
}

export interface Broken {
  readonly name: string;
  readonly at: number;
}

export interface Import {
  readonly from: string;
  readonly names: readonly string[];
  readonly at?: number;
}

export interface ModuleSource {
  readonly name: string;
  readonly file?: string;
  /** Missing for a built-in module. */
  readonly text?: SourceText;
  readonly imports: readonly Import[];
  /** In the file's order. A name may stand twice. */
  readonly definitions: readonly Definition[];
  /** Definitions that could not be read. They are reported once, and not again wherever they are used. */
  readonly broken?: readonly Broken[];
}
