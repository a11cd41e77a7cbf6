import type { Oid } from '../oid.js';
import type { MibModule, MibNode } from './node.js';

export const ROOTS: readonly MibNode[] = ['ccitt', 'iso', 'joint-iso-ccitt'].map((name, arc) => ({
  name,
  module: '',
  oid: [arc],
  kind: 'other',
}));

/** One place in the OID tree. Several modules may name it, or none. */
export interface Branch {
  readonly oid: Oid;
  /** The preferred one first. */
  readonly nodes: readonly MibNode[];
  readonly children: ReadonlyMap<number, Branch>;
}

interface GrowingBranch extends Branch {
  readonly nodes: MibNode[];
  readonly children: Map<number, GrowingBranch>;
}

export const childrenInOrder = (branch: Branch): Branch[] =>
  [...branch.children].sort(([a], [b]) => a - b).map(([, child]) => child);

/** The branch and everything below it, in OID order. */
export function* descend(branch: Branch): Generator<Branch> {
  yield branch;
  for (const child of childrenInOrder(branch)) yield* descend(child);
}

const isSmiV1 = (module: MibModule): boolean =>
  module.name !== 'SNMPv2-SMI' && !module.nodes.some((node) => node.macro === 'MODULE-IDENTITY');

/** Loaded modules, by name and by OID. Where two claim the same, SMIv2 wins over SMIv1, and then the earlier. */
export class Mib {
  readonly modules: ReadonlyMap<string, MibModule>;
  private readonly byName = new Map<string, MibNode[]>();
  private readonly top: GrowingBranch = { oid: [], nodes: [], children: new Map() };

  constructor(modules: readonly MibModule[]) {
    this.modules = new Map(modules.map((module) => [module.name, module]));
    for (const node of ROOTS) this.add(node);
    for (const module of [...modules.filter((each) => !isSmiV1(each)), ...modules.filter(isSmiV1)]) {
      for (const node of module.nodes) this.add(node);
    }
  }

  /** By `ifDescr` or `IF-MIB::ifDescr`. */
  find(name: string): MibNode | undefined {
    const [first, second] = name.split('::');
    if (second === undefined) return this.byName.get(name)?.[0];
    return this.byName.get(second)?.find((node) => node.module === first);
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  /** The deepest node at or above an OID. What is left of the OID is the instance. */
  nearest(oid: Oid): MibNode | undefined {
    return this.path(oid).at(-1);
  }

  /** The nodes from the root down to an OID. */
  path(oid: Oid): MibNode[] {
    const path: MibNode[] = [];
    let branch: Branch | undefined = this.top;
    for (const arc of oid) {
      branch = branch.children.get(arc);
      if (!branch) break;
      if (branch.nodes[0]) path.push(branch.nodes[0]);
    }
    return path;
  }

  /** The empty OID gives the whole tree. */
  branch(oid: Oid): Branch | undefined {
    return oid.reduce<Branch | undefined>((branch, arc) => branch?.children.get(arc), this.top);
  }

  private add(node: MibNode): void {
    let branch = this.top;
    node.oid.forEach((arc, depth) => {
      if (!branch.children.has(arc)) {
        branch.children.set(arc, { oid: node.oid.slice(0, depth + 1), nodes: [], children: new Map() });
      }
      branch = branch.children.get(arc)!;
    });
    branch.nodes.push(node);
    this.byName.set(node.name, [...(this.byName.get(node.name) ?? []), node]);
  }
}
