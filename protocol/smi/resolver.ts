/** Turns modules as written into nodes. What cannot be resolved is reported and left out, and the rest stays usable. */
import { compareOids, MAX_ARCS, oidsEqual, type Oid } from '../oid.js';
import { ROOTS } from './mib.js';
import type { IndexPart, MibModule, MibNode } from './node.js';
import { resolveDefault } from './resolve-default.js';
import { isBaseType, resolveSyntax } from './resolve-syntax.js';
import { Scope, type Binding } from './scope.js';
import type { Definition, Diagnostic, ModuleSource } from './source.js';

const SNMP_GROUP = [1, 3, 6, 1, 2, 1, 11];
const SNMP_TRAPS = [1, 3, 6, 1, 6, 3, 1, 1, 5];

type Draft = { -readonly [Key in keyof MibNode]: MibNode[Key] };

export interface Resolved {
  /** Those that were asked for, then those that they import. */
  readonly modules: readonly MibModule[];
  readonly diagnostics: readonly Diagnostic[];
}

export function resolveModules(
  sources: readonly ModuleSource[],
  findModule: (name: string) => ModuleSource | undefined,
): Resolved {
  const diagnostics: Diagnostic[] = [];
  const scopes = new Map<string, Scope>();
  const add = (source: ModuleSource): Scope =>
    scopes.get(source.name) ?? scopes.set(source.name, new Scope(source, open, diagnostics)).get(source.name)!;
  const open = (name: string): Scope | undefined => {
    const source = scopes.get(name)?.source ?? findModule(name);
    return source && add(source);
  };
  sources.forEach(add);

  const resolver = new Resolver();
  const modules: MibModule[] = [];
  // The map grows as imports are opened, and iteration follows it.
  for (const scope of scopes.values()) modules.push(resolver.module(scope));
  return { modules, diagnostics };
}

class Resolver {
  private readonly nodes = new Map<Definition, Draft | undefined>();
  private readonly pending = new Set<Definition>();

  module(scope: Scope): MibModule {
    scope.checkImports(isBaseType);
    const bindings = scope.source.definitions.map((definition) => ({ scope, definition }));
    const placed = bindings.flatMap((binding) => {
      const node = binding.definition.macro === 'type' ? undefined : this.node(binding);
      return node ? [{ binding, node }] : [];
    });
    placed.sort((a, b) => compareOids(a.node.oid, b.node.oid));
    placed.forEach(({ binding, node }, at) => {
      this.link(binding, node);
      const before = placed[at - 1]?.node;
      if (before?.syntax && node.syntax && oidsEqual(before.oid, node.oid)) {
        scope.report('error', binding.definition, `${node.name} has the same OID as ${before.name}`);
      }
    });
    for (const { binding, node } of placed) {
      if (node.kind === 'table' && !node.row) scope.report('warning', binding.definition, `${node.name} has no entry`);
    }
    return { name: scope.source.name, file: scope.source.file, nodes: placed.map(({ node }) => node) };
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

  private node(binding: Binding): Draft | undefined {
    const { scope, definition } = binding;
    if (this.nodes.has(definition)) return this.nodes.get(definition);
    if (this.pending.has(definition) || this.pending.size > MAX_ARCS) {
      const problem = this.pending.has(definition) ? 'is defined in terms of itself' : 'is nested too deeply';
      scope.report('error', definition, `the OID of ${definition.name} ${problem}`);
      return undefined;
    }
    this.pending.add(definition);
    const node = this.place(binding);
    this.pending.delete(definition);
    this.nodes.set(definition, node);
    return node;
  }

  /** Everything that needs no other node than the parent. */
  private place(binding: Binding): Draft | undefined {
    const { scope, definition } = binding;
    const { name, access, status, units, description, arcs = [] } = definition;
    const macro = definition.macro as MibNode['macro'];
    const parent = definition.parent === undefined ? undefined : this.named(binding, definition.parent);
    if (definition.parent !== undefined && !parent) return undefined;
    let oid: Oid = [...(parent?.oid ?? []), ...arcs];
    // The generic traps of SMIv1 (RFC 3584 §2.1.2)
    if (macro === 'TRAP-TYPE' && oidsEqual(oid.slice(0, -2), SNMP_GROUP)) oid = [...SNMP_TRAPS, oid.at(-1)! + 1];
    if (oid.length > MAX_ARCS) {
      scope.report('error', definition, `the OID of ${name} has more than ${MAX_ARCS} numbers`);
      return undefined;
    }

    const kind = kindOf(definition, parent);
    const node: Draft = { name, module: scope.source.name, oid, kind, macro, access, status, units, description };
    if (kind === 'scalar' || kind === 'column') node.syntax = resolveSyntax(binding, definition.syntax!);
    if (kind === 'row') parent!.row ??= node;
    if (kind === 'column') {
      const row = (node.row = parent!);
      row.columns = [...(row.columns ?? []), node].sort((a, b) => compareOids(a.oid, b.oid));
    }
    return node;
  }

  /** References to other nodes, which may well refer back. */
  private link(binding: Binding, node: Draft): void {
    const { scope, definition } = binding;
    if (node.kind === 'row') node.index ??= this.index(binding, node, 0);
    if (definition.objects) node.objects = this.objects(binding, node, definition.objects);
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

function kindOf({ macro, syntax, arcs }: Definition, parent: MibNode | undefined): MibNode['kind'] {
  if (macro === 'NOTIFICATION-TYPE' || macro === 'TRAP-TYPE') return 'notification';
  if (macro !== 'OBJECT-TYPE') return 'other';
  if (syntax?.type === 'SEQUENCE OF') return 'table';
  if (arcs?.length !== 1) return 'scalar';
  if (parent?.kind === 'table') return 'row';
  return parent?.kind === 'row' ? 'column' : 'scalar';
}
