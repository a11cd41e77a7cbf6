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

/** Sorts out what is below it when first asked, so that a look-up pays only for its own path. */
class LazyBranch implements Branch {
  readonly nodes: MibNode[] = [];
  private below: (readonly MibNode[])[] = [];
  private sorted?: Map<number, LazyBranch>;

  constructor(readonly oid: Oid) {}

  /** A run holds nodes at or below this branch, in OID order. */
  add(run: readonly MibNode[]): void {
    let here = 0;
    while (run[here]?.oid.length === this.oid.length) this.nodes.push(run[here++]!);
    if (here < run.length) this.below.push(here === 0 ? run : run.slice(here));
  }

  get children(): ReadonlyMap<number, Branch> {
    if (this.sorted) return this.sorted;
    const children = (this.sorted = new Map<number, LazyBranch>());
    const depth = this.oid.length;
    for (const run of this.below) {
      for (let start = 0, end = 0; start < run.length; start = end) {
        const arc = run[start]!.oid[depth]!;
        if (run.at(-1)!.oid[depth] === arc) end = run.length;
        while (run[end]?.oid[depth] === arc) end++;
        if (!children.has(arc)) children.set(arc, new LazyBranch([...this.oid, arc]));
        children.get(arc)!.add(end - start === run.length ? run : run.slice(start, end));
      }
    }
    this.below = [];
    return children;
  }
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
  /** The preferred ones first. */
  private readonly lists: readonly (readonly MibNode[])[];
  private readonly top = new LazyBranch([]);
  private index?: Map<string, MibNode>;
  private readonly indexes = new Map<MibModule, Map<string, MibNode>>();

  constructor(modules: readonly MibModule[]) {
    this.modules = new Map(modules.map((module) => [module.name, module]));
    const ranked = [...modules.filter((each) => !isSmiV1(each)), ...modules.filter(isSmiV1)];
    this.lists = [ROOTS, ...ranked.map(({ nodes }) => nodes)];
    for (const nodes of this.lists) this.top.add(nodes);
  }

  /** By `ifDescr` or `IF-MIB::ifDescr`. */
  find(name: string): MibNode | undefined {
    const [first, second] = name.split('::');
    if (second === undefined) return this.byName.get(name);
    const module = this.modules.get(first!);
    if (module && !this.indexes.has(module)) this.indexes.set(module, indexByName([module.nodes]));
    return module && this.indexes.get(module)!.get(second);
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  private get byName(): Map<string, MibNode> {
    return (this.index ??= indexByName(this.lists));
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
}

function indexByName(lists: readonly (readonly MibNode[])[]): Map<string, MibNode> {
  const index = new Map<string, MibNode>();
  for (const nodes of lists)
    for (const node of nodes) if (!node.repeats && !index.has(node.name)) index.set(node.name, node);
  return index;
}
