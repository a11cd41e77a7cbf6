/** OIDs on the command line, as -I asks for them to be read. */
import { isEncodable, type Oid } from '../../../../protocol/oid.js';
import { splitInstance } from '../../../../protocol/smi/instance.js';
import { descend, type Mib } from '../../../../protocol/smi/mib.js';
import { parseName } from '../../../../protocol/smi/names.js';
import { BASE_RANGES, indexOf } from '../../../../protocol/smi/node.js';
import type { Interval } from '../../../../protocol/smi/source.js';
import { UserError } from '../../../util/errors.js';
import type { Options } from './options.js';

const MIB_2 = '.1.3.6.1.2.1';

/** A check that -Ir turns off. Throws a RangeError. */
export function checkWithin(intervals: readonly Interval[] | undefined, number: number, what: string): void {
  if (!intervals || intervals.some(([low, high]) => number >= low && number <= high)) return;
  const allowed = intervals.map(([low, high]) => (low === high ? low : `${low}..${high}`)).join(' | ');
  throw new RangeError(`${what} must be ${allowed}, not ${number}; -Ir sends it anyway`);
}

/** Net-SNMP takes IF-MIB:ifDescr for IF-MIB::ifDescr. */
export function doubleColon(text: string): string {
  return text.replace(/^([A-Za-z][\w-]*):(?=[A-Za-z])/, '$1::');
}

export class NameReader {
  constructor(
    readonly mib: Mib,
    private readonly options: Options,
  ) {}

  /** An OID that can be sent. */
  read(text: string): Oid {
    const oid = this.readRoot(text);
    return oid.length < 2 ? [oid[0] ?? 0, 0] : oid;
  }

  /** The top of a subtree, which may be a single number, or a lone dot for the whole tree. */
  readRoot(text: string): Oid {
    if (text === '.') return [];
    try {
      const oid = this.resolve(doubleColon((this.options.value('IS') ?? '') + text + (this.options.value('Is') ?? '')));
      if (!isEncodable([...oid, 0].slice(0, Math.max(oid.length, 2)))) {
        throw new RangeError('an OID starts with 0 or 1 and a number below 40, or with 2');
      }
      // Numbers are taken at their word, as they are by tools that have no MIB files.
      if (!this.options.has('Ir') && !/^[\d.]+$/.test(text)) this.checkIndex(oid);
      return oid;
    } catch (error) {
      throw error instanceof RangeError
        ? new UserError(`${text}: Unknown Object Identifier (${error.message})`)
        : error;
    }
  }

  private resolve(text: string): Oid {
    const { mib, options } = this;
    const exact = (): Oid => parseName(mib, text);
    if (text.includes('::') || /^\.\w/.test(text) || options.has('IR')) return exact();
    if (options.has('Ib')) return this.bestMatch(text) ?? exact();
    const belowMib2 = options.has('Iu') ? attempt(() => parseName(mib, `${MIB_2}.${text}`)) : undefined;
    return belowMib2 ?? attempt(exact) ?? (/^[\d.]*$/.test(text) ? undefined : this.bestMatch(text)) ?? exact();
  }

  /** The name in which the pattern matches earliest. Of equals, a whole name wins, and then the first in the tree. */
  private bestMatch(text: string): Oid | undefined {
    const pattern = attempt(() => new RegExp(text, 'i'));
    let best: { oid: Oid; rank: number } | undefined;
    for (const { nodes, oid } of descend(this.mib.branch([])!)) {
      for (const { name } of nodes) {
        const at = pattern ? name.search(pattern) : -1;
        const rank = name.toLowerCase() === text.toLowerCase() ? -1 : at;
        if (at >= 0 && rank < (best?.rank ?? Infinity)) best = { oid, rank };
      }
    }
    return best?.oid;
  }

  private checkIndex(oid: Oid): void {
    const node = this.mib.nearest(oid);
    for (const { part, content } of splitInstance(indexOf(node), oid.slice(node?.oid.length)).values) {
      const name = part.node?.name ?? 'the index';
      if (BASE_RANGES[part.syntax.base]) checkWithin(part.syntax.ranges, content[0]!, name);
    }
  }
}

/** Undefined where the text does not fit. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError || error instanceof SyntaxError) return undefined;
    throw error;
  }
}
