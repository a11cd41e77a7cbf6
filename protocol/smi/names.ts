/** OIDs by name, in the notations of Net-SNMP's tools. */
import { formatOid, MAX_ARCS, type Oid } from '../oid.js';
import { formatInstance, parseInstance } from './instance.js';
import type { Mib } from './mib.js';
import { indexOf } from './node.js';

/** `IF-MIB::ifDescr.1`, `ifDescr.1`, `.iso.org.dod...ifDescr.1` or `.1.3.6...2.1` */
export type NameStyle = 'module' | 'short' | 'full' | 'numeric';

export interface NameOptions {
  readonly style?: NameStyle;
  /** Leaves strings and labels in an index as numbers. */
  readonly numericIndex?: boolean;
}

export function formatName(mib: Mib, oid: Oid, { style = 'module', numericIndex = false }: NameOptions = {}): string {
  const node = style === 'numeric' ? undefined : mib.nearest(oid);
  if (!node) return formatOid(oid);
  const instance = formatInstance(numericIndex ? [] : indexOf(node), oid.slice(node.oid.length));
  if (style === 'full') {
    const path = mib.path(oid);
    const names = node.oid.map((arc, depth) => path.find((each) => each.oid.length === depth + 1)?.name ?? arc);
    return `.${names.join('.')}${instance}`;
  }
  return `${style === 'module' && node.module ? `${node.module}::` : ''}${node.name}${instance}`;
}

/** The module that `MODULE::name` asks for. */
export const moduleOfName = (text: string): string | undefined => /^([\w-]+)::/.exec(text)?.[1];

/** Reads every style that `formatName` writes. Throws a RangeError that says what is wrong. */
export function parseName(mib: Mib, text: string): Oid {
  const words = splitWords(text);
  const start = /^\d+$/.test(words[0]!) ? [] : mib.find(words[0]!)?.oid;
  if (!start) throw new RangeError(unknownName(mib, words[0]!));
  let branch = mib.branch(start)!;
  let used = start.length > 0 ? 1 : 0;
  for (; used < words.length; used++) {
    const word = words[used]!;
    const child = /^\d+$/.test(word)
      ? branch.children.get(Number(word))
      : [...branch.children.values()].find(({ nodes }) => nodes.some((node) => node.name === word));
    if (!child) break;
    branch = child;
  }
  const oid = [...branch.oid, ...parseInstance(indexOf(branch.preferred), words.slice(used))];
  if (oid.length > MAX_ARCS) throw new RangeError(`an OID has at most ${MAX_ARCS} numbers, not ${oid.length}`);
  return oid;
}

function splitWords(text: string): string[] {
  const dotted = text.startsWith('.') ? text : `.${text}`;
  const words = [...dotted.matchAll(/\.("[^"]*"|'[^']*'|[^."']+)/gy)].map((match) => match[1]!);
  if (words.length === 0 || `.${words.join('.')}` !== dotted) throw new RangeError('it is not an OID or a name');
  return words;
}

function unknownName(mib: Mib, word: string): string {
  const module = moduleOfName(word);
  if (module && !mib.modules.has(module)) return `cannot find the module ${module}; add its folder with -M`;
  const name = word.replace(/^.*::/, '');
  const twin = [...mib.names()].find((other) => other.toLowerCase() === name.toLowerCase());
  const problem = module ? `${module} does not define ${name}` : `no loaded module defines ${name}`;
  if (twin) return `${problem}; did you mean ${[mib.find(twin)?.module, twin].filter(Boolean).join('::')}?`;
  return module ? problem : `${problem}; write MODULE::${name}, or load more with -m`;
}
