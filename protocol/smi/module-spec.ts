/** What `writeModule` takes: an SMIv2 module as plain data. OIDs are whole; parents and IMPORTS are worked out. */
import type { Oid } from '../oid.js';
import type { MibDefault } from './node.js';
import type { SyntaxSource } from './source.js';

export interface ModuleSpec {
  /** Such as ACME-MIB. */
  readonly name: string;
  readonly identity: IdentitySpec;
  /** Names from other modules, beyond the usual types and roots. Those with an OID can be parents. */
  readonly imports?: readonly { readonly name: string; readonly from: string; readonly oid?: Oid }[];
  readonly conventions?: readonly ConventionSpec[];
  /** In any order. */
  readonly nodes: readonly NodeSpec[];
}

export interface Described {
  readonly name: string;
  /** Any text. It is wrapped, and what SMI cannot hold (quotes, all but ASCII) is replaced. */
  readonly description: string;
  /** Written exactly, so it must be printable ASCII without double quotes. So must `units` and `hint`. */
  readonly reference?: string;
  /** Defaults to current. */
  readonly status?: 'current' | 'deprecated' | 'obsolete';
}

export interface IdentitySpec {
  readonly name: string;
  readonly oid: Oid;
  readonly organization: string;
  readonly contact: string;
  readonly description: string;
  /** At least one, the newest first. It gives LAST-UPDATED. */
  readonly revisions: readonly { readonly date: Date; readonly description: string }[];
}

export interface ConventionSpec extends Described {
  readonly hint?: string;
  readonly syntax: SyntaxSource;
}

export interface ObjectSpec extends Described {
  /** Its `type` is a name: Counter64, OCTET STRING, INTEGER or BITS with `enums`, TruthValue, or a convention's. */
  readonly syntax: SyntaxSource;
  readonly access: 'not-accessible' | 'accessible-for-notify' | 'read-only' | 'read-write' | 'read-create';
  readonly units?: string;
  /** A number is written as its label, where `syntax.enums` has one. */
  readonly default?: MibDefault | { readonly label: string };
}

export interface ColumnSpec extends ObjectSpec {
  readonly id: number;
}

export interface ScalarSpec extends ObjectSpec {
  readonly kind: 'scalar';
  readonly oid: Oid;
}

export interface TableSpec extends Described {
  readonly kind: 'table';
  readonly oid: Oid;
  /** Its `id` defaults to 1. The SEQUENCE takes its name, with a capital. */
  readonly entry: Described & { readonly id?: number };
  /** The names of columns, of this table or another. */
  readonly index: readonly string[];
  /** Whether the last part of the index is IMPLIED. */
  readonly implied?: boolean;
  /** With those of the index. */
  readonly columns: readonly ColumnSpec[];
}

export interface ListSpec extends Described {
  readonly kind: 'notification' | 'object-group' | 'notification-group' | 'compliance';
  readonly oid: Oid;
  /** A notification's objects, a group's members, or the mandatory groups of a compliance statement. */
  readonly members: readonly string[];
}

/** A plain OBJECT IDENTIFIER. */
export interface BranchSpec {
  readonly kind: 'branch';
  readonly name: string;
  readonly oid: Oid;
}

export type NodeSpec = BranchSpec | ScalarSpec | TableSpec | ListSpec;

/** Groups that hold all of these nodes, and a compliance statement that asks for them, under `oid` (RFC 2580). */
export function conformanceFor(nodes: readonly NodeSpec[], oid: Oid, nameFor: (suffix: string) => string): NodeSpec[] {
  const objects = nodes
    .flatMap((node): readonly ObjectSpec[] =>
      node.kind === 'table' ? node.columns : node.kind === 'scalar' ? [node] : [],
    )
    .filter(({ access }) => access !== 'not-accessible');
  const notifications = nodes.filter((node) => node.kind === 'notification');
  const list = (
    kind: ListSpec['kind'],
    arc: number,
    suffix: string,
    description: string,
    of: readonly { name: string }[],
  ): ListSpec[] => {
    const members = of.map(({ name }) => name);
    return members.length > 0 ? [{ kind, name: nameFor(suffix), oid: [...oid, arc], description, members }] : [];
  };
  const groups = [
    ...list('object-group', 1, 'ObjectGroup', 'The objects of this module.', objects),
    ...list('notification-group', 2, 'NotificationGroup', 'The notifications of this module.', notifications),
  ];
  const compliance = list('compliance', 3, 'Compliance', 'An agent serves all of this module.', groups);
  return groups.length > 0 ? [{ kind: 'branch', name: nameFor('Conformance'), oid }, ...groups, ...compliance] : [];
}
