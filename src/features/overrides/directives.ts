import { parseIpAddress } from '../../../protocol/ip-address.js';
import { formatOid, type Oid } from '../../../protocol/oid.js';
import { NO_SUCH_INSTANCE, Type, type Value } from '../../../protocol/value.js';
import { octetsOf, parseAsInC } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { oidFinder } from '../../daemon/arguments/oids.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';

const MAX_UINT32 = 2n ** 32n - 1n;

export interface Override {
  readonly name: Oid;
  /** noSuchInstance for one that hides the OID. */
  readonly value: Value;
  readonly isWritable: boolean;
  readonly origin: Origin;
}

interface Draft extends Omit<Override, 'name' | 'value'> {
  readonly name: string;
  /** Text is an OID that has yet to be looked up. */
  readonly value: Value | string;
}

const PARSERS: Readonly<Record<string, (text: string, line: Directive) => Value | string>> = {
  integer: (text) => ({ type: Type.Integer, data: Number(parseNumber(text, -(2n ** 31n), 2n ** 31n - 1n)) }),
  uinteger: (text) => ({ type: Type.Gauge32, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  counter: (text) => ({ type: Type.Counter32, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  counter64: (text) => ({ type: Type.Counter64, data: parseNumber(text, 0n, 2n ** 64n - 1n) }),
  timeticks: (text) => ({ type: Type.TimeTicks, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  ipaddress: parseAddress,
  octet_str: parseOctets,
  bit_str: parseOctets,
  object_id: (text) => text,
  null: () => NO_SUCH_INSTANCE,
};
const UNHIDDEN = 'without the line, the object that it hides would be served';
const USAGE = `write override [-rw] OID TYPE VALUE, where TYPE is one of ${Object.keys(PARSERS).join(', ')}`;

export function overridesSection(report: Report): Section<Promise<readonly Override[]>> {
  const drafts: Draft[] = [];
  return {
    directives: { override: (directive) => drafts.push(parseOverride(directive, report)) },
    critical: {
      override: ({ origin, rest }) => /\snull\b/i.test(rest) && report.fatal(origin, UNHIDDEN),
    },
    finish: () => resolveOverrides(drafts, report),
  };
}

function parseOverride(line: Directive, report: Report): Draft {
  const { rest, origin } = line;
  const words = splitWords(rest);
  const isWritable = words[0]?.toLowerCase() === '-rw';
  const [name, typed = '', text, extra] = words.slice(Number(isWritable));
  const type = typed.toLowerCase();
  if (!name || !Object.hasOwn(PARSERS, type) || (text === undefined && type !== 'null')) throw new UserError(USAGE);
  if (extra !== undefined) report.warn(origin, 'only the first word is the value; quote a value that has spaces');
  return { name, value: PARSERS[type]!(text ?? '', line), isWritable, origin };
}

async function resolveOverrides(drafts: readonly Draft[], report: Report): Promise<Override[]> {
  const find = await oidFinder(drafts.flatMap(({ name, value }) => (typeof value === 'string' ? [name, value] : name)));
  const overrides = new Map<string, Override>();
  for (const { value: given, ...draft } of drafts) {
    try {
      const name = find(draft.name);
      const value = typeof given === 'string' ? { type: Type.ObjectIdentifier, data: find(given) } : given;
      const first = overrides.get(formatOid(name));
      if (!first) overrides.set(formatOid(name), { ...draft, name, value });
      else report.warn(draft.origin, `this line has no effect: ${formatOrigin(first.origin)} has the same OID`);
    } catch (error) {
      report.error(draft.origin, `override: ${errorMessage(error)}`);
      if (given === NO_SUCH_INSTANCE) report.fatal(draft.origin, UNHIDDEN);
    }
  }
  return [...overrides.values()];
}

function parseNumber(text: string, min: bigint, max: bigint): bigint {
  const value = parseAsInC(text);
  if (value !== undefined && value >= min && value <= max) return value;
  throw new UserError(`the value must be a whole number from ${min} to ${max}`);
}

function parseOctets(text: string, line: Directive): Value {
  if (!text.startsWith('0x')) return { type: Type.OctetString, data: octetsOf(line, text) };
  if (!/^0x([\da-f]{2})*$/i.test(text)) throw new UserError('after 0x, write two hexadecimal digits for each byte');
  return { type: Type.OctetString, data: Buffer.from(text.slice(2), 'hex') };
}

function parseAddress(text: string): Value {
  const data = parseIpAddress(text);
  if (data?.length !== 4) throw new UserError('the value must be an IPv4 address');
  return { type: Type.IpAddress, data };
}
