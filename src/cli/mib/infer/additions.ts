/** Gives names and numbers to the findings that a MIB does not have yet. */
import { formatOid, isWithin, type Oid } from '../../../../protocol/oid.js';
import type { Additions } from '../../../../protocol/smi/extend-module.js';
import {
  type ColumnSpec,
  conformanceFor,
  type ConventionSpec,
  type NodeSpec,
  type ObjectSpec,
} from '../../../../protocol/smi/module-spec.js';
import type { MibNode } from '../../../../protocol/smi/node.js';
import { capitalized, MAX_NAME_LENGTH, toDescriptor } from '../../../../protocol/smi/write-clauses.js';
import { isUsualName } from '../../../../protocol/smi/write-module.js';
import { formatReference, type Reference } from '../../../../subagents/sources/reference.js';
import { obtain } from '../../../util/collections.js';
import type { Findings, FoundObject, FoundTable } from './findings.js';
import { highestText, type Known } from './known.js';
import { SYNTAXES } from './syntaxes.js';

const idOf = (reference: Reference): string => formatReference({ ...reference, scale: undefined });

export class Adder {
  readonly added: string[] = [];
  private readonly taken: Set<string>;
  private readonly served: Set<string>;
  private readonly conventions = new Map<string, ConventionSpec>();
  private readonly nodes: NodeSpec[] = [];
  private readonly columns = new Map<MibNode, ColumnSpec[]>();
  /** By parent: the highest number that has ever been used under it. */
  private readonly highest = new Map<string, number>();
  private readonly givenOut = new Map<string, Oid>();

  constructor(
    private readonly prefix: string,
    private readonly root: Oid,
    private readonly known: Known,
  ) {
    this.taken = new Set(known.names.map((name) => name.toLowerCase()));
    this.served = new Set(known.references.map(idOf));
    for (const oid of [...known.nodes.map((node) => node.oid), ...known.highest.map((arcs) => [...root, ...arcs])]) {
      for (let length = root.length; length < oid.length; length++) {
        const parent = formatOid(oid.slice(0, length));
        this.highest.set(parent, Math.max(this.highest.get(parent) ?? 0, oid[length]!));
      }
    }
  }

  add({ scalars, tables }: Findings, date: Date): Additions {
    const isNew = ({ reference }: FoundObject): boolean => !this.served.has(idOf(reference));
    const parent = this.parentOf((node) => node.kind === 'scalar' || node.kind === 'table') ?? this.branch('Objects');
    for (const found of scalars.filter(isNew))
      this.nodes.push({ kind: 'scalar', oid: this.next(parent), ...this.object(found) });
    for (const table of tables) {
      const columns = table.columns.filter(isNew);
      const row = table.known && this.known.rows.get(table.known);
      if (columns.length === 0) continue;
      if (row) obtain(this.columns, row, () => []).push(...columns.map((found) => this.column(found, row.oid)));
      else this.addTable({ ...table, columns }, this.next(parent));
    }
    this.addGroup();
    const description = `Objects were added from a sample. ${highestText([...this.givenOut.values()])}`;
    const { nodes, columns } = this;
    return { revision: { date, description }, conventions: [...this.conventions.values()], nodes, columns };
  }

  /** With the module's prefix, unless the words start with it. */
  name(words: string, suffix = ''): string {
    const { prefix, taken } = this;
    const own = toDescriptor(
      `x ${words.replace(/([A-Z])([A-Z]+)(?![a-z])/g, (_, a: string, b: string) => a + b.toLowerCase())}`,
    ).slice(1);
    const repeats = own.startsWith(capitalized(prefix)) && !/^[a-z]/.test(own.slice(prefix.length));
    const stem = prefix + (repeats ? own.slice(prefix.length) : own);
    for (let count = 1; ; count++) {
      const end = (count > 1 ? count : '') + suffix;
      const name = stem.slice(0, MAX_NAME_LENGTH - end.length) + end;
      if (taken.has(name.toLowerCase()) || isUsualName(name) || isUsualName(capitalized(name))) continue;
      taken.add(name.toLowerCase());
      return name;
    }
  }

  private addTable({ words, description, index, columns }: FoundTable, oid: Oid): void {
    const entry = [...oid, 1];
    const [name, entryName] = [this.name(words, 'Table'), this.name(words, 'Entry')];
    // RFC 2578 §7.7 would hide the keys, but pollers find and label rows by walking them, as they do ifIndex.
    const keys = index.map((part) => this.column(part, entry));
    const others = columns.filter(({ reference }) => !index.some((part) => idOf(part.reference) === idOf(reference)));
    this.nodes.push({
      kind: 'table',
      name,
      oid,
      description,
      entry: { name: entryName, description: `A row of ${name}.` },
      index: keys.map((key) => key.name),
      columns: [...keys, ...others.map((found) => this.column(found, entry))],
    });
  }

  /** RFC 2580 §7.1: a group never changes, so new objects get a new one. */
  private addGroup(): void {
    const parent = this.parentOf((node) => node.macro === 'OBJECT-GROUP');
    if (this.known.nodes.length === 0) {
      this.nodes.push(...conformanceFor(this.nodes, this.next(this.root), (suffix) => this.name('', suffix)));
    } else {
      const [name, description] = [this.name('', 'ObjectGroup'), 'Objects that a later sample added.'];
      this.nodes.push({
        kind: 'object-group',
        name,
        oid: this.next(parent ?? this.root),
        description,
        members: this.added,
      });
    }
  }

  private column(found: FoundObject, row: Oid): ColumnSpec {
    return { id: this.next(row).at(-1)!, ...this.object(found) };
  }

  private object({ words, description, reference, kind, units }: FoundObject): ObjectSpec {
    const name = this.name(words);
    this.added.push(name);
    return {
      name,
      description,
      units,
      access: 'read-only',
      syntax: { type: this.typeOf(kind) },
      reference: formatReference(reference),
    };
  }

  private typeOf(kind: FoundObject['kind']): string {
    const syntax = SYNTAXES[kind];
    if (typeof syntax === 'string') return syntax;
    const name = capitalized(this.prefix) + syntax.name;
    if (!this.known.names.includes(name)) this.conventions.set(name, { ...syntax, name });
    return name;
  }

  private parentOf(isOfKind: (node: MibNode) => boolean): Oid | undefined {
    return this.known.nodes.findLast((node) => isOfKind(node) && isWithin(node.oid, this.root))?.oid.slice(0, -1);
  }

  private branch(suffix: string): Oid {
    const oid = this.next(this.root);
    this.nodes.push({ kind: 'branch', name: this.name('', suffix), oid });
    return oid;
  }

  private next(parent: Oid): Oid {
    const key = formatOid(parent);
    const oid = [...parent, (this.highest.get(key) ?? 0) + 1];
    this.highest.set(key, oid.at(-1)!);
    this.givenOut.set(key, oid.slice(this.root.length));
    return oid;
  }
}
