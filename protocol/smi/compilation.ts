/** Resolves modules together with those that they import. */
import { isWithin } from '../oid.js';
import { isSmiV1, type MibModule, type MibNode, type Outline } from './node.js';
import { Resolver, type NodeOf } from './resolver.js';
import { Scope } from './scope.js';
import type { Diagnostic, ModuleSource } from './source.js';

/** Looks at a module once all are resolved, and may report more. */
export type Check = (scope: Scope, nodeOf: NodeOf) => unknown;

/** A module to hold, or the name of one to keep in outline. If the outline is known, nothing is compiled yet. */
export type Wanted = ModuleSource | Omit<MibModule, 'nodes'>;

type FindModule = (name: string) => ModuleSource | undefined;

export interface ResolveOptions {
  readonly check?: Check;
  /** Told that a source is not held any longer, and may be asked for again. */
  release?(source: ModuleSource): void;
}

export interface Resolved {
  /** Those that were asked for, then those that they import. */
  readonly modules: readonly MibModule[];
  readonly diagnostics: readonly Diagnostic[];
}

/**
 * A module that is given by name is resolved for its diagnostics, and kept only in outline until its nodes are asked
 * for. Holding all of a large folder costs more time in the collector than compiling it does.
 */
export function resolveModules(
  wanted: readonly Wanted[],
  findModule: FindModule,
  options: ResolveOptions = {},
): Resolved {
  return new Compilation(findModule, options).run(wanted);
}

class Compilation {
  private readonly diagnostics: Diagnostic[] = [];
  private readonly resolver = new Resolver();
  private readonly scopes = new Map<string, Scope>();
  private readonly unresolved: Scope[] = [];
  private readonly resolved = new Map<string, MibModule>();
  private readonly outlined = new Map<string, MibModule>();

  constructor(
    private readonly findModule: FindModule,
    private readonly options: ResolveOptions,
  ) {}

  run(wanted: readonly Wanted[]): Resolved {
    for (const each of wanted) if ('definitions' in each) this.add(each);
    this.resolveAll();
    for (const each of wanted) if (!('definitions' in each)) this.survey(each);
    const names = new Set([...wanted.map(({ name }) => name), ...this.scopes.keys()]);
    const modules = [...names].flatMap((name) => this.resolved.get(name) ?? this.outlined.get(name) ?? []);
    for (const scope of this.scopes.values()) this.options.check?.(scope, (binding) => this.resolver.node(binding));
    return { modules, diagnostics: [...this.diagnostics] };
  }

  private readonly open = (name: string): Scope | undefined => {
    const source = this.scopes.get(name)?.source ?? this.findModule(name);
    return source && this.add(source);
  };

  private add(source: ModuleSource): Scope {
    const known = this.scopes.get(source.name);
    if (known) return known;
    const scope = new Scope(source, this.open, this.outlined.has(source.name) ? [] : this.diagnostics);
    this.scopes.set(source.name, scope);
    this.unresolved.push(scope);
    return scope;
  }

  private resolveAll(): void {
    // The list grows as imports are opened, and iteration follows it.
    for (const scope of this.unresolved) this.resolved.set(scope.source.name, this.resolver.module(scope));
    this.unresolved.length = 0;
  }

  private survey({ name, file, outline: given }: Omit<MibModule, 'nodes'>): void {
    if (this.scopes.has(name) || this.outlined.has(name)) return;
    if (given) return void this.outlined.set(name, this.deferred(name, file, given));
    const source = this.findModule(name);
    if (!source) return;
    this.add(source);
    const known = this.scopes.size;
    this.resolveAll();
    const module = this.resolved.get(name)!;
    const outline = outlineOf(module);
    // Other modules hold its nodes if they import it in turn, or if it adds to their tables.
    const opened = this.scopes.size > known ? [...this.scopes.values()].slice(known) : [];
    const isImported = opened.some((other) => other.source.imports.some(({ from }) => from === name));
    if (isImported || outline.roots.some(({ from }) => ['row', 'column'].includes(module.nodes[from]!.kind))) return;
    this.scopes.delete(name);
    this.resolved.delete(name);
    this.outlined.set(name, this.deferred(name, source.file, outline));
    this.options.release?.(source);
  }

  private deferred(name: string, file: string | undefined, outline: Outline): MibModule {
    const load = (): MibModule['nodes'] => {
      this.open(name);
      this.resolveAll();
      // Its file may have gone since.
      return this.resolved.get(name)?.nodes ?? [];
    };
    const compileNode = (nodeName: string): MibNode | undefined => {
      const binding = this.open(name)?.named(nodeName)[0];
      return binding && this.resolver.complete(binding);
    };
    return {
      name,
      file,
      outline,
      compileNode: outline.places === undefined ? undefined : compileNode,
      get nodes() {
        return load();
      },
    };
  }
}

export function outlineOf(module: MibModule): Outline {
  const roots: { oid: Outline['roots'][number]['oid']; from: number; to: number }[] = [];
  module.nodes.forEach(({ oid }, at) => {
    const last = roots.at(-1);
    if (last && isWithin(oid, last.oid)) last.to++;
    else roots.push({ oid, from: at, to: at + 1 });
  });
  return { roots, names: module.nodes.map(({ name }) => name).join(' '), isSmiV1: isSmiV1(module) };
}
