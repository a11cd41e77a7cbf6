/** The SDK's types as SMI writes them: the reverse of sdk-definitions.ts. */
import { parseOid, type Oid } from '../../protocol/oid.js';
import type { ConventionSpec, ObjectSpec } from '../../protocol/smi/module-spec.js';
import type { Interval, SyntaxSource } from '../../protocol/smi/source.js';
import { capitalized, isDescriptor, toDescriptor } from '../../protocol/smi/write-clauses.js';
import type { ColumnDefinition, Syntax, TypeName } from '../shared/objects/definitions.js';
import { toWire } from '../shared/objects/to-wire.js';
import type { ModuleNames } from './export-names.js';

const SMI_NAMES: Readonly<Partial<Record<TypeName, string>>> = {
  OctetString: 'OCTET STRING',
  ObjectIdentifier: 'OBJECT IDENTIFIER',
  Bits: 'BITS',
};
const NUMBERS: readonly TypeName[] = ['Integer32', 'Unsigned32', 'Gauge32'];
const STRINGS: readonly TypeName[] = ['OctetString', 'DisplayString', 'InetAddress', 'Opaque'];
/** RFC 4001 §3 */
const ADDRESS_TYPES = 'unknown,0,ipv4,1,ipv6,2,ipv4z,3,ipv6z,4,dns,16';
/** What an OID can hold of an index that states no limit. */
const INDEX_RANGE: Interval = [0, 2 ** 31 - 1];
const INDEX_SIZE: Interval = [0, 128];

export class SyntaxMapper {
  readonly conventions: ConventionSpec[] = [];
  /** The OIDs that DEFVALs name. */
  readonly values: Oid[] = [];

  constructor(private readonly names: ModuleNames) {}

  syntax(name: string, given: Syntax, isIndex = false): SyntaxSource {
    const { type } = given;
    const allowed = <T>(what: string, value: T | undefined, isAllowed: boolean): T | undefined => {
      if (value === undefined || isAllowed) return value;
      this.names.warn(`${name} loses its ${what}, which SMI does not allow on this ${type}`);
      return undefined;
    };
    const enums = allowed('enums', given.enums, type === 'Integer32' || type === 'Bits');
    const isNumber = NUMBERS.includes(type) && !enums;
    const hint = allowed('hint', given.hint, isNumber || type === 'OctetString' || type === 'TimeTicks');
    let ranges = allowed('ranges', given.ranges, isNumber)?.slice();
    let sizes = allowed('sizes', given.sizes, STRINGS.includes(type))?.slice();
    if (enums) {
      if (type === 'Integer32' && Object.entries(enums).join() === ADDRESS_TYPES) return { type: 'InetAddressType' };
      return { type: type === 'Bits' ? 'BITS' : 'INTEGER', enums: [...this.labels(name, enums, true).values()] };
    }
    if (isIndex && type === 'Integer32') ranges ??= [INDEX_RANGE];
    if (isIndex && (type === 'OctetString' || type === 'DisplayString')) sizes ??= [INDEX_SIZE];
    const base = SMI_NAMES[type] ?? type;
    if (type !== 'DisplayString') return { type: hint ? this.convention(base, hint, name) : base, ranges, sizes };
    const isShort = sizes?.every(([, max]) => max <= 255);
    return {
      type: isShort ? 'SnmpAdminString' : this.convention('OCTET STRING', '255t', this.names.prefix, 'Text'),
      sizes,
    };
  }

  default(name: string, column: ColumnDefinition): ObjectSpec['default'] {
    const { type, enums, default: value } = column;
    if (value === undefined) return undefined;
    if (type === 'Counter32' || type === 'Counter64')
      return void this.names.warn(`${name} loses its default, which SMI does not allow on a counter`);
    if (type === 'TruthValue' || type === 'RowStatus') return { label: String(value) };
    const labels = [...this.labels(name, enums ?? {}, false)];
    if (type === 'Bits')
      return { bits: labels.flatMap(([key, [label]]) => ((value as string[]).includes(key) ? label : [])) };
    const label = labels.find(([key, [, number]]) => key === value || number === value);
    if (label) return { label: label[1][0] };
    if (type === 'ObjectIdentifier') {
      this.values.push(parseOid(String(value)));
      return { oid: this.values.at(-1)! };
    }
    const { data } = toWire(column, Array.isArray(value) ? Uint8Array.from(value) : value);
    return data instanceof Uint8Array ? { octets: data } : { number: BigInt(data as number) };
  }

  /** By the author's label. */
  private labels(name: string, enums: Readonly<Record<string, number>>, warns: boolean): Map<string, [string, number]> {
    const taken = new Set(Object.keys(enums));
    return new Map(
      Object.entries(enums).map(([key, value]) => {
        // Hyphens are for modules that came from SMIv1, but no tool refuses them.
        if (isDescriptor(key.replace(/\b-\b/g, ''))) return [key, [key, value]];
        let label = toDescriptor(key);
        while (taken.has(label)) label += Math.abs(value);
        taken.add(label);
        if (warns) this.names.warn(`the label ${key} of ${name} is ${label} in the MIB`);
        return [key, [label, value]];
      }),
    );
  }

  /** Only a textual convention can have a DISPLAY-HINT. */
  private convention(type: string, hint: string, owner: string, suffix = 'Format'): string {
    const known = this.conventions.find((each) => each.hint === hint && each.syntax.type === type);
    if (known) return known.name;
    const name = capitalized(this.names.make(owner + suffix));
    const description = hint === '255t' ? 'Text in UTF-8.' : `A value that is shown as ${hint}.`;
    this.conventions.push({ name, hint, description, syntax: { type } });
    return name;
  }
}
