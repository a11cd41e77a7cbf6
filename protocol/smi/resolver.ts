/** Turns modules as written into nodes. What cannot be resolved is reported and left out, and the rest stays usable. */
import { compareOids, MAX_ARCS, oidsEqual, type Oid } from '../oid.js';
import { ROOTS } from './mib.js';
import type { IndexPart, MibModule, MibNode } from './node.js';
import { resolveDefault } from './resolve-default.js';
import { isBaseType, resolveSyntax } from './resolve-syntax.js';
import type { Binding, Scope } from './scope.js';
import type { Definition } from './source.js';

const SNMP_GROUP = [1, 3, 6, 1, 2, 1, 11];
const SNMP_TRAPS = [1, 3, 6, 1, 6, 3, 1, 1, 5];

type Draft = { -readonly [Key in keyof MibNode]: MibNode[Key] };

/** Undefined if the definition has an error. */
export type NodeOf = (binding: Binding) => MibNode | undefined;

export class Resolver {
  private depth = 0;
  private readonly completed = new Set<MibNode>();

  module(scope: Scope): MibModule {
    scope.checkImports(isBaseType);
    const placed: { binding: Binding; node: Draft }[] = [];
    for (const binding of scope.bindings) {
      const node = binding.definition.macro === 'type' ? undefined : this.node(binding);
      const isPasted = node && scope.earlier(binding)?.result === node;
      if (node && !isPasted) placed.push({ binding, node });
    }
    placed.sort((a, b) => compareOids(a.node.oid, b.node.oid));
    let holder: MibNode | undefined;
    for (const { binding, node } of placed) {
      this.link(binding, node);
      if (!node.syntax) continue;
      if (holder && oidsEqual(holder.oid, node.oid)) {
        scope.report('error', binding.definition, `${node.name} has the same OID as ${holder.name}`);
        node.incomplete = true;
      } else {
        holder = node;
      }
    }
    for (const { binding, node } of placed) {
      if (node.kind === 'table' && !node.row) scope.report('warning', binding.definition, `${node.name} has no entry`);
    }
    return { name: scope.source.name, file: scope.source.file, nodes: placed.map(({ node }) => node) };
  }

  /** One node of a module that has no errors, as `module` would give it. */
  complete(binding: Binding): MibNode | undefined {
    const { scope, definition } = binding;
    const node = definition.macro === 'type' ? undefined : this.node(binding);
    if (!node || this.completed.has(node)) return node;
    this.completed.add(node);
    this.link(binding, node);
    if (node.kind === 'table' || node.kind === 'row') {
      for (const other of scope.bindings) if (other.definition.parent === node.name) this.complete(other);
    }
    const { parent, augments, index = [], objects = [] } = definition;
    for (const name of [node.kind === 'column' ? parent : augments, ...index, ...objects]) {
      const other = name && scope.declared(name);
      if (other) this.complete(other);
    }
    return node;
  }

  /** The node that a definition refers to by name. */
  private named({ scope, definition }: Binding, name: string): Draft | undefined {
    const root = ROOTS.find((node) => node.name === name);
    if (root) return root;
    const found = scope.lookUp(name, definition);
    if (!found) return undefined;
    if (found.definition.macro !== 'type')
      return this.node(found) ?? scope.reportUnusable(name, definition, found.scope);
    scope.report('error', definition, `${name} is a type, and has no OID`, name);
    return undefined;
  }

  node(binding: Binding): Draft | undefined {
    const { scope, definition } = binding;
    const { result } = binding;
    if (result === 'failed') return undefined;
    if (typeof result === 'object') return result as Draft;
    if (result === 'pending' || this.depth > MAX_ARCS) {
      const problem = result ? 'is defined in terms of itself' : 'is nested too deeply';
      scope.report('error', definition, `the OID of ${definition.name} ${problem}`);
      return undefined;
    }
    binding.result = 'pending';
    this.depth++;
    const node = this.place(binding);
    this.depth--;
    binding.result = node ?? 'failed';
    return node;
  }

  /** Everything that needs no other node than the parent. */
  private place(binding: Binding): Draft | undefined {
    const { scope, definition } = binding;
    const { name, access, status, units, description, reference, arcs = [] } = definition;
    const macro = definition.macro as MibNode['macro'];
    const parent = definition.parent === undefined ? undefined : this.named(binding, definition.parent);
    if (definition.parent !== undefined && !parent) return undefined;
    let oid: Oid = parent ? parent.oid.concat(arcs) : arcs;
    // The generic traps of SMIv1 (RFC 3584 §2.1.2)
    if (macro === 'TRAP-TYPE' && oidsEqual(oid.slice(0, -2), SNMP_GROUP)) oid = [...SNMP_TRAPS, oid.at(-1)! + 1];
    if (oid.length > MAX_ARCS) {
      scope.report('error', definition, `the OID of ${name} has more than ${MAX_ARCS} numbers`);
      return undefined;
    }

    const kind = kindOf(definition, parent);
    const first = scope.earlier(binding);
    const twin =
      first && first.definition.macro !== 'type' && first.result !== 'pending' ? this.node(first) : undefined;
    // A definition that was pasted twice is one node.
    if (twin?.kind === kind && oidsEqual(twin.oid, oid)) return twin;
    const syntax = kind === 'scalar' || kind === 'column' ? resolveSyntax(binding, definition.syntax!) : undefined;
    const row = kind === 'column' ? parent : undefined;
    const node: Draft = {
      name,
      module: scope.source.name,
      oid,
      kind,
      macro,
      access,
      status,
      units,
      description,
      reference,
      syntax,
      row,
    };
    if (twin) node.repeats = true;
    if (kind === 'row') parent!.row ??= node;
    if (row) addColumn(row, node);
    return node;
  }

  /** References to other nodes, which may well refer back. */
  private link(binding: Binding, node: Draft): void {
    const { scope, definition } = binding;
    if (node.kind === 'row') node.index ??= this.index(binding, node, 0);
    if (definition.objects) {
      node.objects = this.objects(binding, node, definition.objects);
      if (node.kind === 'notification' && node.objects.length < definition.objects.length) node.incomplete = true;
    }
    if (definition.default && node.syntax) {
      node.default = resolveDefault(definition.default, node.syntax, (name) => {
        return name === 'zeroDotZero' ? [0, 0] : this.named(binding, name)?.oid;
      });
      const message = `the DEFVAL of ${node.name} does not fit its SYNTAX, and is ignored`;
      if (!node.default) scope.report('warning', definition, message, 'DEFVAL');
    }
  }

  private objects(binding: Binding, node: Draft, names: readonly string[]): MibNode[] {
    return names.flatMap((name) => {
      // A group changes nothing on the wire, so a slip in one should not stop anybody.
      if (node.kind !== 'notification' && !binding.scope.mentions(name)) {
        if (binding.scope.isBroken(name)) return [];
        binding.scope.report('warning', binding.definition, `${node.name} lists ${name}, which is not defined`, name);
        return [];
      }
      return (node.kind === 'notification' ? this.object(binding, name) : this.named(binding, name)) ?? [];
    });
  }

  /** A node that has to have a value. */
  private object(binding: Binding, name: string): MibNode | undefined {
    const node = this.named(binding, name);
    if (!node || node.kind === 'scalar' || node.kind === 'column') return node;
    binding.scope.report('error', binding.definition, `${name} is neither a scalar nor a column`, name);
    return undefined;
  }

  private index(binding: Binding, row: Draft, depth: number): readonly IndexPart[] | undefined {
    const { scope, definition } = binding;
    const { augments, index: names } = definition;
    if (augments !== undefined) {
      const base = (row.augments = this.named(binding, augments));
      if (base?.kind === 'row' && depth < MAX_ARCS)
        return this.index(scope.lookUp(augments, definition)!, base, depth + 1);
      if (base) scope.report('error', definition, `${augments} is not the entry of a table with an INDEX`, augments);
      return undefined;
    }
    if (!names?.length) {
      // Before RFC 1212, an index was only described in prose.
      const severity = definition.status === 'mandatory' ? 'warning' : 'error';
      scope.report(severity, definition, `${row.name} has neither INDEX nor AUGMENTS`);
      return undefined;
    }
    const parts = names.map((name, at): IndexPart | undefined => {
      const isType = isBaseType(name) || scope.declared(name)?.definition.macro === 'type';
      const node = isType ? undefined : this.object(binding, name);
      const syntax = isType ? resolveSyntax(binding, { type: name }) : node?.syntax;
      return syntax && { node, syntax, implied: definition.implied === true && at === names.length - 1 };
    });
    return parts.every((part) => part !== undefined) ? parts : undefined;
  }
}

function addColumn(row: Draft, column: MibNode): void {
  const columns = (row.columns ??= []) as MibNode[];
  const id = column.oid.at(-1)!;
  columns.splice(columns.findLastIndex(({ oid }) => oid.at(-1)! <= id) + 1, 0, column);
}

function kindOf({ macro, syntax, arcs }: Definition, parent: MibNode | undefined): MibNode['kind'] {
  if (macro === 'NOTIFICATION-TYPE' || macro === 'TRAP-TYPE') return 'notification';
  if (macro !== 'OBJECT-TYPE') return 'other';
  if (syntax?.type === 'SEQUENCE OF') return 'table';
  if (arcs?.length !== 1) return 'scalar';
  if (parent?.kind === 'table') return 'row';
  return parent?.kind === 'row' ? 'column' : 'scalar';
}
