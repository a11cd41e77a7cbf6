import { isNodeMacro, type Definition, type Diagnostic, type Import, type ModuleSource } from './source.js';

const BASE_MODULES = ['SNMPv2-SMI', 'SNMPv2-TC', 'RFC1155-SMI'];
/** Modules whose names are often used without being imported. */
const COMMON_MODULES = ['SNMPv2-MIB', 'IF-MIB', 'SNMP-FRAMEWORK-MIB', 'INET-ADDRESS-MIB'];

/** Gives a module's scope, or undefined if there is no such module. */
export type OpenModule = (name: string) => Scope | undefined;

export interface Binding {
  readonly scope: Scope;
  readonly definition: Definition;
}

/** The names that one module can see. */
export class Scope {
  private readonly own = new Map<string, Binding>();
  private readonly imported = new Map<string, Import>();
  private readonly reported = new Set<string>();
  private byLowerCase?: Map<string, string>;

  constructor(
    readonly source: ModuleSource,
    private readonly open: OpenModule,
    private readonly diagnostics: Diagnostic[],
  ) {
    for (const definition of source.definitions) this.own.set(definition.name, { scope: this, definition });
    for (const clause of source.imports) for (const name of clause.names) this.imported.set(name, clause);
  }

  get isBase(): boolean {
    return BASE_MODULES.includes(this.source.name);
  }

  /** Points at `name` inside the definition if it stands there, and says each thing once. */
  report(
    severity: Diagnostic['severity'],
    where: Pick<Definition, 'at' | 'mentions'>,
    message: string,
    name = '',
  ): void {
    if (this.reported.has(message)) return;
    this.reported.add(message);
    this.diagnostics.push({ severity, file: this.source.file, at: where.mentions?.get(name) ?? where.at, message });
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
    const declared = this.declared(name);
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
    return this.source.broken?.includes(name) ?? false;
  }
}
