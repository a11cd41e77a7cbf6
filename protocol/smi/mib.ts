import { isWithin, oidsEqual, type Oid } from '../oid.js';
import { isSmiV1, type MibModule, type MibNode, type Outline } from './node.js';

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
  /** The first of `nodes`, for which the others need not be compiled. */
  readonly preferred: MibNode | undefined;
  readonly children: ReadonlyMap<number, Branch>;
}

/** A node, or where one will be once it is compiled. */
type Entry = MibNode | { readonly oid: Oid; readonly name: string; readonly owner: MibModule };

/** Entries in OID order, or the way to get some that are at and below an OID. */
type Run = readonly Entry[] | { readonly oid: Oid; load(): readonly Entry[] };

function nodeOf(entry: Entry): MibNode | undefined {
  if (!('owner' in entry)) return entry;
  const node = entry.owner.compileNode!(entry.name);
  // A module that it imports may differ from the one that it was outlined with.
  return node && oidsEqual(node.oid, entry.oid) ? node : undefined;
}

/** Sorts out what it holds when first asked, so that a look-up pays only for its own path. */
class LazyBranch implements Branch {
  /** The preferred ones first. */
  runs: Run[] = [];
  private readonly here: Entry[] = [];
  private compiled?: readonly MibNode[];
  private first?: MibNode;
  private readonly below = new Map<number, LazyBranch>();

  constructor(readonly oid: Oid) {}

  get nodes(): readonly MibNode[] {
    return (this.compiled ??= this.sorted().here.flatMap((entry) => nodeOf(entry) ?? []));
  }

  get preferred(): MibNode | undefined {
    for (const entry of this.sorted().here) if ((this.first ??= nodeOf(entry))) break;
    return this.first;
  }

  get children(): ReadonlyMap<number, Branch> {
    return this.sorted().below;
  }

  private sorted(): this {
    const depth = this.oid.length;
    for (const run of this.runs.splice(0)) {
      if (!('load' in run)) this.spread(run);
      else if (run.oid.length === depth) this.spread(run.load());
      else this.child(run.oid[depth]!).runs.push(run);
    }
    return this;
  }

  private spread(nodes: readonly Entry[]): void {
    const depth = this.oid.length;
    for (let start = 0, end = 0; start < nodes.length; start = end) {
      const arc = nodes[start]!.oid[depth];
      if (nodes.at(-1)!.oid[depth] === arc) end = nodes.length;
      while (end < nodes.length && nodes[end]!.oid[depth] === arc) end++;
      if (arc === undefined) this.here.push(...nodes.slice(start, end));
      else this.child(arc).runs.push(end - start === nodes.length ? nodes : nodes.slice(start, end));
    }
  }

  private child(arc: number): LazyBranch {
    if (!this.below.has(arc)) this.below.set(arc, new LazyBranch([...this.oid, arc]));
    return this.below.get(arc)!;
  }
}

function runsOf(module: MibModule): Run[] {
  return (
    module.outline?.roots.map((root) => ({ oid: root.oid, load: () => entriesOf(module, root) })) ?? [module.nodes]
  );
}

function entriesOf(owner: MibModule, { oid, from, to }: Outline['roots'][number]): Entry[] {
  const { names, places } = owner.outline!;
  // The filter is for a file that has changed since it was outlined.
  if (places === undefined) return owner.nodes.slice(from, to).filter((node) => isWithin(node.oid, oid));
  const below = JSON.parse(`[[${places.split(' ', to).slice(from).join('],[')}]]`) as Oid[];
  const words = names.split(' ', to);
  return below.map((arcs, at) => ({ oid: oid.concat(arcs), name: words[from + at]!, owner }));
}

export const childrenInOrder = (branch: Branch): Branch[] =>
  [...branch.children].sort(([a], [b]) => a - b).map(([, child]) => child);

/** The branch and everything below it, in OID order. */
export function* descend(branch: Branch): Generator<Branch> {
  yield branch;
  for (const child of childrenInOrder(branch)) yield* descend(child);
}

/** Loaded modules, by name and by OID. Where two claim the same, SMIv2 wins over SMIv1, and then the earlier. */
export class Mib {
  readonly modules: ReadonlyMap<string, MibModule>;
  /** The preferred ones first. */
  private readonly ranked: readonly MibModule[];
  private readonly top = new LazyBranch([]);
  private owners?: Map<string, MibModule>;
  private readonly indexes = new Map<MibModule, Map<string, MibNode>>();

  constructor(modules: readonly MibModule[]) {
    this.modules = new Map(modules.map((module) => [module.name, module]));
    this.ranked = [{ name: '', nodes: ROOTS }, ...modules.filter((each) => !isSmiV1(each)), ...modules.filter(isSmiV1)];
    this.top.runs = this.ranked.flatMap(runsOf);
  }

  /** By `ifDescr` or `IF-MIB::ifDescr`. */
  find(name: string): MibNode | undefined {
    const [first, second] = name.split('::');
    const module = second === undefined ? this.byName.get(name) : this.modules.get(first!);
    if (module?.compileNode) return module.compileNode(second ?? name);
    if (module && !this.indexes.has(module)) this.indexes.set(module, indexByName(module));
    return module && this.indexes.get(module)!.get(second ?? name);
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  private get byName(): Map<string, MibModule> {
    if (this.owners) return this.owners;
    const owners = (this.owners = new Map<string, MibModule>());
    for (const module of this.ranked) {
      const names = module.outline?.names.split(' ') ?? module.nodes.map(({ name }) => name);
      for (const name of names) if (name && !owners.has(name)) owners.set(name, module);
    }
    return owners;
  }

  /** The deepest node at or above an OID. What is left of the OID is the instance. */
  nearest(oid: Oid): MibNode | undefined {
    return this.branchesTo(oid).findLast((branch) => branch.preferred)?.preferred;
  }

  /** The nodes from the root down to an OID. */
  path(oid: Oid): MibNode[] {
    return this.branchesTo(oid).flatMap((branch) => branch.preferred ?? []);
  }

  private branchesTo(oid: Oid): Branch[] {
    const branches: Branch[] = [];
    let branch: Branch | undefined = this.top;
    for (const arc of oid) {
      branch = branch.children.get(arc);
      if (!branch) break;
      branches.push(branch);
    }
    return branches;
  }

  /** The empty OID gives the whole tree. */
  branch(oid: Oid): Branch | undefined {
    return oid.reduce<Branch | undefined>((branch, arc) => branch?.children.get(arc), this.top);
  }
}

function indexByName({ nodes }: MibModule): Map<string, MibNode> {
  return new Map(nodes.filter((node) => !node.repeats).map((node) => [node.name, node]));
}
