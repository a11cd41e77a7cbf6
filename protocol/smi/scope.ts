import type { MibNode, MibSyntax } from './node.js';
import { isNodeMacro, type Definition, type Diagnostic, type Import, type ModuleSource, type Span } from './source.js';
import { TokenReader } from './token-reader.js';

const BASE_MODULES = ['SNMPv2-SMI', 'SNMPv2-TC', 'RFC1155-SMI'];
/** Modules whose names are often used without being imported. */
const COMMON_MODULES = ['SNMPv2-MIB', 'IF-MIB', 'SNMP-FRAMEWORK-MIB', 'INET-ADDRESS-MIB'];

/** Gives a module's scope, or undefined if there is no such module. */
export type OpenModule = (name: string) => Scope | undefined;

export interface Binding {
  readonly scope: Scope;
  readonly definition: Definition;
  /** What it has been resolved to. */
  result?: MibNode | MibSyntax | 'pending' | 'failed';
}

/** The names that one module can see. */
export class Scope {
  /** In the file's order. */
  readonly bindings: Binding[] = [];
  private readonly own = new Map<string, Binding>();
  private readonly repeated = new Map<string, Binding[]>();
  private readonly broken = new Map<string, number>();
  private readonly imported = new Map<string, Import>();
  private readonly reported = new Set<string>();
  private byLowerCase?: Map<string, string>;

  constructor(
    readonly source: ModuleSource,
    readonly open: OpenModule,
    private readonly diagnostics: Diagnostic[],
  ) {
    for (const definition of source.definitions) this.define({ scope: this, definition, result: undefined });
    for (const { name, at } of source.broken ?? []) this.broken.set(name, at);
    for (const clause of source.imports) for (const name of clause.names) this.imported.set(name, clause);
  }

  get isBase(): boolean {
    return BASE_MODULES.includes(this.source.name);
  }

  /** Points at `name` inside the definition if it stands there, and says each thing once. */
  report(severity: Diagnostic['severity'], { at, end }: Partial<Span>, message: string, name?: string): void {
    if (this.reported.has(message)) return;
    this.reported.add(message);
    const { file, text } = this.source;
    const offset = name && at !== undefined && end !== undefined ? (text?.find({ at, end }, name) ?? at) : at;
    this.diagnostics.push({ severity, file, at: offset === undefined ? undefined : text?.position(offset), message });
  }

  private define(binding: Binding): void {
    const { definition } = binding;
    const first = this.own.get(definition.name);
    if (first) {
      const line = this.source.text?.position(first.definition.at!).line;
      this.report('warning', definition, `${definition.name} is already defined on line ${line}`);
      const all = this.repeated.get(definition.name) ?? [first];
      this.repeated.set(definition.name, all);
      all.push(binding);
    } else {
      this.own.set(definition.name, binding);
    }
    this.bindings.push(binding);
  }

  /** The first definition of the name, if this is a later one. */
  earlier(binding: Binding): Binding | undefined {
    const first = this.repeated.size > 0 ? this.own.get(binding.definition.name) : undefined;
    return first === binding ? undefined : first;
  }

  /** The module's own definitions of a name. */
  named(name: string): readonly Binding[] {
    return this.repeated.get(name) ?? (this.own.has(name) ? [this.own.get(name)!] : []);
  }

  /** A definition's text once more, for what the parser did not keep. */
  reread({ at, end }: Definition): TokenReader {
    const text = this.source.text!;
    return new TokenReader(text.tokens({ at: at!, end: end! }), () => {}, text);
  }

  /** Of a name's definitions: an entry means its own column, and all else the nearest one on the usual side. */
  meantBy(user: Definition, name: string, side: 'above' | 'below' = 'above'): Binding | undefined {
    const own = this.own.get(name);
    if (!own || (this.repeated.size === 0 && this.broken.size === 0)) return own;
    const all = this.named(name);
    const isAbove = (at: number | undefined): boolean => at! < user.at!;
    const column =
      user.index && all.find(({ definition }) => definition.parent === user.name && !isAbove(definition.at));
    if (column) return column;
    if (side === 'below') return all.find(({ definition }) => !isAbove(definition.at)) ?? all.at(-1);
    const last = all.findLast(({ definition }) => isAbove(definition.at));
    const brokenAt = this.broken.get(name);
    return isAbove(brokenAt) && brokenAt! > (last?.definition.at ?? -1) ? undefined : (last ?? own);
  }

  /** Reports the modules and names that IMPORTS asks for in vain. */
  checkImports(isBuiltIn: (name: string) => boolean): void {
    for (const clause of this.source.imports) {
      const from = this.open(clause.from);
      if (!from) this.report('error', clause, `cannot find the module ${clause.from}; add its folder with -M`);
      for (const name of clause.names) {
        if (!from || isNodeMacro(name) || name === 'TEXTUAL-CONVENTION' || isBuiltIn(name)) continue;
        if (!from.declared(name) && !from.isBroken(name)) {
          this.report('warning', clause, `${clause.from} does not define ${name}`);
        }
      }
    }
  }

  mentions(name: string): boolean {
    return this.own.has(name) || this.imported.has(name);
  }

  /** What the module defines or imports under a name. */
  declared(name: string, visited: readonly Scope[] = []): Binding | undefined {
    const own = this.own.get(name);
    const clause = this.imported.get(name);
    if (own || !clause || visited.includes(this)) return own;
    return this.open(clause.from)?.declared(name, [...visited, this]);
  }

  /** Looks up a name that `user` refers to, and reports it if that fails or needs a guess. */
  lookUp(name: string, user: Definition): Binding | undefined {
    const declared = this.own.has(name) ? this.meantBy(user, name) : this.declared(name);
    if (declared || this.isBroken(name)) return declared;
    const clause = this.imported.get(name);
    const neighbours = this.source.imports.map((each) => each.from);
    for (const module of [...BASE_MODULES, ...neighbours, ...(clause ? [] : COMMON_MODULES)]) {
      const guess = this.open(module)?.own.get(name);
      if (!guess) continue;
      this.report('warning', user, `${name} should be imported from ${module}`, name);
      return guess;
    }
    const from = clause && this.open(clause.from);
    if (clause && !from) return undefined;
    if (from?.isBroken(name)) return this.reportUnusable(name, user, from);
    this.byLowerCase ??= new Map([...this.imported.keys(), ...this.own.keys()].map((key) => [key.toLowerCase(), key]));
    const twin = clause ? undefined : this.byLowerCase.get(name.toLowerCase());
    const problem = clause ? `is not defined in ${clause.from}` : 'is neither defined nor imported';
    this.report('error', user, `${name} ${problem}${twin ? `; did you mean ${twin}?` : ''}`, name);
    return undefined;
  }

  /** Within one module, the error in the definition itself says enough. */
  reportUnusable(name: string, user: Definition, owner: Scope): undefined {
    if (owner !== this)
      this.report('error', user, `${name} cannot be used: it has an error in ${owner.source.name}`, name);
    return undefined;
  }

  isBroken(name: string): boolean {
    return this.broken.has(name);
  }
}
