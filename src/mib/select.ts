/** What the NODE|MODULE|FILE argument of a command stands for. */
import { resolve } from 'node:path';
import { oidsEqual } from '../../protocol/oid.js';
import { descend, type Mib } from '../../protocol/smi/mib.js';
import { moduleOfName, parseName } from '../../protocol/smi/names.js';
import type { MibModule, MibNode } from '../../protocol/smi/node.js';

export interface Selection {
  /** For the plugin. */
  readonly name: string;
  readonly modules: readonly MibModule[];
  readonly nodes: readonly MibNode[];
}

export function modulesInFile(mib: Mib, file: string): MibModule[] {
  return [...mib.modules.values()].filter((module) => module.file && resolve(module.file) === resolve(file));
}

export function selectModules(modules: readonly MibModule[]): Selection {
  const main = modules.reduce((best, each) => (each.nodes.length > best.nodes.length ? each : best));
  const nodes = modules.flatMap((module) => module.nodes);
  return { name: main.name.toLowerCase().replace(/-mib$/, ''), modules, nodes };
}

/** A node and all below it. A row or a column stands for its table. Throws a RangeError if there is none. */
export function selectSubtree(mib: Mib, text: string): Selection {
  const oid = parseName(mib, text);
  const found = mib.find(text) ?? mib.nearest(oid);
  if (!found || !oidsEqual(found.oid, oid)) throw new RangeError('no loaded module defines this OID');
  const row = found.kind === 'column' ? found.row! : found;
  const top = mib.branch(row.kind === 'row' ? row.oid.slice(0, -1) : oid)!;

  const below = [...descend(top)].flatMap(
    ({ nodes }) => nodes.find((node) => node.module === found.module) ?? nodes[0] ?? [],
  );
  // Other modules add to a subtree, as RFC1213-MIB does to `ip`. They count only if the node's own has nothing there.
  const own = below.filter((node) => node.module === found.module);
  const nodes = moduleOfName(text) || own.some((node) => node.kind !== 'other') ? own : below;
  const names = new Set(nodes.map((node) => node.module));
  return { name: nodes[0]!.name, modules: [...names].flatMap((name) => mib.modules.get(name) ?? []), nodes };
}
