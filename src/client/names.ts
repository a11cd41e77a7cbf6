/** OIDs as a program gives them: numbers, or names for a MIB to look up. */
import { isEncodable, type Oid, parseOid } from '../../protocol/oid.js';
import { toOid } from '../shared/objects/to-wire.js';
import type { Assignment, Mib } from './types.js';

let standard: Promise<Mib> | undefined;

const isName = (text: unknown): text is string => typeof text === 'string' && !/^[\d.]*$/.test(text);

/** Turns names into dotted numbers. Without a MIB of the program's, the first name loads the standard one. */
export class Names {
  constructor(private readonly mib: Mib | undefined) {}

  /** Anything but a name comes back as it is, for its user to check. */
  async numeric<T>(text: T): Promise<T | string> {
    if (!isName(text)) return text;
    return (this.mib ?? (await (standard ??= import('./mib/index.js').then(({ loadMib }) => loadMib())))).oid(text);
  }

  async read(oids: readonly string[], parse: (oid: string) => Oid): Promise<Oid[]> {
    if (!Array.isArray(oids)) throw new TypeError("give a list of OIDs, such as ['.1.3.6.1.2.1.1.3.0']");
    return (oids.some(isName) ? await Promise.all(oids.map((oid) => this.numeric(oid))) : oids).map(parse);
  }

  assignments(given: readonly Assignment[]): Promise<Assignment[]> {
    return Promise.all(
      given.map(async ({ oid, type, value }) => {
        return { oid: await this.numeric(oid), type, value: await this.value(type, value) } as Assignment;
      }),
    );
  }

  value(type: string, value: unknown): unknown {
    return type === 'ObjectIdentifier' ? this.numeric(value) : value;
  }
}

/** A search may start from .1, which BER cannot carry. */
export function toStart(oid: string): Oid {
  const start = [...parseOid(oid), 0];
  return start.length === 2 && isEncodable(start) ? start : toOid(oid);
}

/** A lone dot is the top of the tree. */
export function toRoot(oid: string): Oid {
  if (oid === '.') return [];
  const root = parseOid(oid);
  return isEncodable(root) ? root : toStart(oid).slice(0, root.length);
}
