import { isValidHint } from './display-hint.js';
import { BASE_RANGES, BASE_SIZE, type BaseType, type MibSyntax } from './node.js';
import type { Binding, Scope } from './scope.js';
import type { Definition, Interval, SyntaxSource } from './source.js';

/** The types that need no name from a module (RFC 2578 §2). */
const ASN1_TYPES = new Map<string, BaseType>([
  ['INTEGER', 'INTEGER'],
  ['OCTET STRING', 'OCTET STRING'],
  ['OBJECT IDENTIFIER', 'OBJECT IDENTIFIER'],
  ['BITS', 'BITS'],
  ['[APPLICATION 0]', 'IpAddress'],
  ['[APPLICATION 1]', 'Counter32'],
  ['[APPLICATION 2]', 'Gauge32'],
  ['[APPLICATION 3]', 'TimeTicks'],
  ['[APPLICATION 4]', 'Opaque'],
  ['[APPLICATION 6]', 'Counter64'],
  ['[APPLICATION 7]', 'Unsigned32'],
]);

/** The types that a module is meant to import. */
const SMI_TYPES = new Map<string, BaseType>([
  ['Integer32', 'Integer32'],
  ['Unsigned32', 'Unsigned32'],
  ['UInteger32', 'Unsigned32'],
  ['Gauge32', 'Gauge32'],
  ['Gauge', 'Gauge32'],
  ['Counter32', 'Counter32'],
  ['Counter', 'Counter32'],
  ['Counter64', 'Counter64'],
  ['TimeTicks', 'TimeTicks'],
  ['IpAddress', 'IpAddress'],
  ['NetworkAddress', 'NetworkAddress'],
  ['Opaque', 'Opaque'],
]);

const MAX_TYPE_DEPTH = 32;

const PLAIN = new Map([...ASN1_TYPES.values(), ...SMI_TYPES.values()].map((base) => [base, { base, conventions: [] }]));

export const isBaseType = (name: string): boolean => SMI_TYPES.has(name) || ASN1_TYPES.has(name);

export const isStructure = ({ type }: SyntaxSource): boolean => ['SEQUENCE', 'SEQUENCE OF', 'CHOICE'].includes(type);

/** Follows a type down to its base. Undefined means that an error has been reported. */
export function resolveSyntax(user: Binding, source: SyntaxSource, depth = 0): MibSyntax | undefined {
  const inherited = resolveName(user, source.type, depth);
  const { scope, definition } = user;
  if (!inherited || !(source.enums ?? source.ranges ?? source.sizes ?? definition.hint)) return inherited;
  const warn = (message: string): undefined => void scope.report('warning', definition, message, source.type);
  const range = BASE_RANGES[inherited.base];
  const hasSize = inherited.base === 'OCTET STRING' || inherited.base === 'Opaque';

  let { enums, ranges, sizes } = source;
  let { hint } = definition;
  if (enums && !range && inherited.base !== 'BITS') enums = warn(`${definition.name} cannot have labels`);
  if (sizes && !hasSize) sizes = warn(`${definition.name} cannot have a SIZE`);
  if (ranges && hasSize) [sizes, ranges] = [ranges, warn(`the range of ${definition.name} is taken as its SIZE`)];
  if (ranges && !range) ranges = warn(`${definition.name} cannot have a range`);
  if (hint !== undefined && !isValidHint(hint, range ? 'integer' : 'octets')) {
    hint = warn(`the DISPLAY-HINT of ${definition.name} is not valid for its type, and is ignored`);
  }
  return {
    base: inherited.base,
    conventions: inherited.conventions,
    enums: enums?.length ? new Map(enums) : inherited.enums,
    ranges: (range && clamp(ranges, range)) ?? inherited.ranges,
    sizes: clamp(sizes, BASE_SIZE) ?? inherited.sizes,
    hint: hint ?? inherited.hint,
  };
}

function clamp(intervals: readonly Interval[] | undefined, [least, most]: Interval): Interval[] | undefined {
  const within = (bound: number): number => Math.min(Math.max(bound, least), most);
  return intervals?.map(([min, max]) => [within(min), within(max)]);
}

function resolveName({ scope, definition }: Binding, name: string, depth: number): MibSyntax | undefined {
  const base = baseType(scope, definition, name);
  if (base) return PLAIN.get(base);
  const fail = (problem: string): undefined => void scope.report('error', definition, `${name} ${problem}`, name);
  if (depth > MAX_TYPE_DEPTH) return fail('is defined in terms of itself');
  const type = scope.lookUp(name, definition);
  if (!type) return undefined;
  const { macro, syntax: source } = type.definition;
  if (macro !== 'type' || !source) return fail('is not a type');
  if (type.result) return type.result as MibSyntax;
  if (isStructure(source)) return fail(`is a ${source.type}, which only the entry of a table can be`);
  const syntax = resolveSyntax(type, source, depth + 1);
  if (!syntax) return scope.reportUnusable(name, definition, type.scope);
  return (type.result = { ...syntax, conventions: [name, ...syntax.conventions] });
}

function baseType(scope: Scope, user: Definition, name: string): BaseType | undefined {
  const base = SMI_TYPES.get(name);
  if (!base) return ASN1_TYPES.get(name);
  if (!scope.mentions(name) && !scope.isBase) {
    scope.report('warning', user, `${name} should be imported`, name);
  }
  // SMIv1 modules have their own stand-ins for the newer types, such as a Counter64 made of octets.
  const declared = scope.declared(name);
  return declared && !declared.scope.isBase && declared.definition !== user ? undefined : base;
}
