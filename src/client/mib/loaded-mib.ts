import { formatOid, type Oid, parseOid } from '../../../protocol/oid.js';
import { formatInteger, isValidHint } from '../../../protocol/smi/display-hint.js';
import { childrenInOrder, type Branch, type Mib as Tree } from '../../../protocol/smi/mib.js';
import { formatName, moduleOfName, parseName } from '../../../protocol/smi/names.js';
import type { MibNode as TreeNode } from '../../../protocol/smi/node.js';
import { Type, type Value } from '../../../protocol/value.js';
import { formatDiagnostic, type LoadOptions, loadMib } from '../../mib/load.js';
import { isComplete, tableDefinition } from '../../mib/sdk-definitions.js';
import { mibFolders, mibModules } from '../../mib/search-path.js';
import type { TableDefinition } from '../../shared/objects/definitions.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { errorMessage } from '../../util/errors.js';
import type { Mib, MibNode, Varbind } from '../types.js';
import { hexPairs, plainValue } from './plain-value.js';

export interface MibOptions {
  /** Names, paths of files, or ALL, besides the built-in standard modules. */
  readonly modules?: readonly string[];
  /** Where their files are, besides Net-SNMP's folders. */
  readonly folders?: readonly string[];
}

/** The compiler's tree behind the public interface, whose OIDs are text. */
export class LoadedMib implements Mib {
  problems: readonly string[] = [];
  readonly #options: LoadOptions;
  /** The modules that names such as IF-MIB::ifDescr have asked for. */
  readonly #named = new Set<string>();
  #tree: Tree;

  constructor({ modules = [], folders = [] }: MibOptions) {
    if (!Array.isArray(modules) || !Array.isArray(folders)) throw new TypeError('give modules and folders as lists');
    const { MIBDIRS, MIBS } = process.env;
    this.#options = { folders: [...mibFolders(MIBDIRS), ...folders], modules: [...mibModules(MIBS), ...modules] };
    this.#tree = this.#load();
    const missing = modules.find((name) => /^[\w-]+$/.test(name) && name !== 'ALL' && !this.#tree.modules.has(name));
    if (missing) throw new RangeError(`cannot find the module ${missing}; add its folder to folders`);
  }

  oid(name: string): string {
    return formatOid(this.#parse(name));
  }

  name(oid: string): string {
    const arcs = this.#parse(oid);
    return formatName(this.#tree, arcs);
  }

  format(varbind: Varbind): string {
    if (varbind.value === null) return varbind.type;
    if (varbind.type === 'Unknown') return hexPairs(varbind.value).join(' ');
    if (varbind.type === 'ObjectIdentifier') return this.name(varbind.value);
    const { syntax, units } = this.#tree.nearest(parseOid(varbind.oid)) ?? {};
    const value: Value =
      varbind.type === 'Integer32' ? { type: Type.Integer, data: varbind.value } : toWire(varbind, varbind.value);
    const plain = plainValue(value, syntax);
    const hint = value.type === Type.Integer || value.type === Type.Gauge32 ? syntax?.hint : undefined;
    const isHinted = hint && typeof plain === 'number' && isValidHint(hint, 'integer');
    const text = isHinted ? formatInteger(hint, value.data as number) : [plain].flat().join(' ');
    return units ? `${text} ${units}` : text;
  }

  node(name: string): MibNode | undefined {
    const oid = this.#parse(name);
    const node = this.#tree.nearest(oid);
    return node && this.#publicNode(node);
  }

  table(name: string): TableDefinition {
    const oid = this.#parse(name);
    const node = this.#tree.nearest(oid);
    if (node?.kind !== 'table' || node.oid.length !== oid.length) throw new RangeError(`${name} is not a table`);
    if (!isComplete(node)) throw new RangeError(`${name} is spoilt by an error in its MIB; see problems`);
    return tableDefinition(node);
  }

  #load(): Tree {
    const { mib, diagnostics } = loadMib({ ...this.#options, ifPresent: [...this.#named] });
    this.problems = diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic);
    return mib;
  }

  #parse(name: string): Oid {
    if (/^\.?\d[\d.]*$/.test(name)) return parseOid(name);
    const module = moduleOfName(name);
    if (module && !this.#tree.modules.has(module) && !this.#named.has(module)) {
      this.#named.add(module);
      this.#tree = this.#load();
    }
    try {
      return parseName(this.#tree, name);
    } catch (error) {
      // The remedies are worded for the commands.
      const reason = errorMessage(error).replace(/-M$/, "loadMib's folders").replace(/-m$/, "loadMib's modules");
      throw error instanceof RangeError ? new RangeError(`${name}: ${reason}`) : error;
    }
  }

  #publicNode({ name, module, oid, kind, access, units, description, syntax }: TreeNode): MibNode {
    const children = (): MibNode[] => namedBelow(this.#tree.branch(oid)!).map((child) => this.#publicNode(child));
    return {
      name,
      module,
      oid: formatOid(oid),
      kind,
      syntax: syntax && (syntax.conventions[0] ?? syntax.base),
      access,
      units,
      hint: syntax?.hint,
      enums: syntax?.enums && Object.fromEntries(syntax.enums),
      description,
      children,
    };
  }
}

function namedBelow(branch: Branch): TreeNode[] {
  return childrenInOrder(branch).flatMap((child) => child.nodes[0] ?? namedBelow(child));
}
