/** What `agentxd mib gen --template FILE` hands to the function that FILE exports by default. Plain data. */
import type { Access, Awaitable, ColumnDefinition, IndexDefinition, Syntax } from './definitions.js';

/** A string is printed. An object's keys are the paths of files to write, inside the folder of `-o`. */
export type MibTemplate = (tree: MibTree) => Awaitable<string | Readonly<Record<string, string>>>;

/** What the command's argument selects. Each list is in OID order. */
export interface MibTree {
  readonly modules: readonly string[];
  /** Identities, groups, compliance statements and plain OBJECT IDENTIFIERs. */
  readonly branches: readonly MibItem[];
  readonly scalars: readonly MibObject[];
  readonly tables: readonly (MibItem & {
    readonly entry: MibItem;
    /** The name of the entry that this one AUGMENTS. */
    readonly augments?: string;
    readonly index: readonly IndexDefinition[];
    /** With those that are not-accessible. */
    readonly columns: readonly (MibObject & { readonly id: number })[];
  })[];
  readonly notifications: readonly (MibItem & { readonly objects: readonly MibObject[] })[];
}

interface MibItem {
  readonly name: string;
  readonly module: string;
  /** Dotted, with the leading dot. */
  readonly oid: string;
  readonly status?: string;
  /** As it stands in the file. The built-in modules have none. */
  readonly description?: string;
  readonly reference?: string;
}

interface MibObject extends MibItem, Syntax {
  readonly access: Access;
  /** The textual conventions that lead to its type, its own first. */
  readonly conventions: readonly string[];
  readonly units?: string;
  readonly default?: ColumnDefinition['default'];
}
