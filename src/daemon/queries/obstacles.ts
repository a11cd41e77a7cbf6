import { formatOid, parseOid } from '../../../protocol/oid.js';
import type { MibNode } from '../../../protocol/smi/node.js';
import { AccessControl } from '../../master/access/access-control.js';
import { type AccessConfig, NO_RULES } from '../../master/access/rules.js';
import { loadMib } from '../../mib/load.js';
import { type Author, viewOf } from './authors.js';
import { narrow } from './local-queries.js';

export interface Attempt {
  readonly authors: readonly Author[];
  readonly oid: string;
  readonly isWildcard: boolean;
  readonly use: 'read' | 'write';
}

/** For `check`: what the access lines and the built-in MIBs say of the requests that a line will make. */
export class Obstacles {
  private readonly access = new AccessControl();
  private readonly mib = loadMib().mib;

  /** The configuration holds the access lines, although the feature that asks does not own them. */
  constructor(config: object) {
    this.access.configure((config as { access?: AccessConfig }).access ?? NO_RULES);
  }

  /** The scalar or column that an OID names, or names an instance of. */
  objectAt(oid: string): MibNode | undefined {
    return this.mib.path(parseOid(oid)).find(({ kind }) => kind === 'scalar' || kind === 'column');
  }

  nameOf(oid: string): string {
    const node = this.objectAt(oid);
    return node ? node.name + oid.slice(formatOid(node.oid).length) : oid;
  }

  /** Why the request can never succeed, with the remedy. */
  find(attempt: Attempt): string | undefined {
    const cause = this.inMib(attempt) ?? this.inAccess(attempt);
    return cause && `can never ${attempt.use === 'read' ? 'read' : 'set'} ${this.nameOf(attempt.oid)}: ${cause}`;
  }

  private inMib({ oid, isWildcard, use }: Attempt): string | undefined {
    const node = this.objectAt(oid);
    if (!node) return undefined;
    const isInstance = formatOid(node.oid) !== oid;
    if (!node.access?.startsWith('read-')) return `the MIB makes it ${node.access}; choose another object`;
    if (!isWildcard && !isInstance)
      return `it is not an instance; add ${node.kind === 'scalar' ? '.0' : "a row's index"} to it`;
    const hasOneIndex = node.row?.index?.length === 1 && /^\.\d+$/.test(oid.slice(formatOid(node.oid).length));
    const isWhole = node.kind === 'scalar' || (hasOneIndex && isNumber(node.row!.index![0]!));
    if (isWildcard && isInstance && isWhole) return 'it is an instance, and nothing lies below it; add -I';
    return use === 'write' && node.access === 'read-only' ? 'the MIB makes it read-only' : undefined;
  }

  private inAccess({ authors, oid, isWildcard, use }: Attempt): string | undefined {
    const name = parseOid(oid);
    const isOpenTo = (some: readonly Author[]): boolean => {
      const view = viewOf(this.access, some, '', use);
      return view !== undefined && (isWildcard ? !!narrow(view, name).windowFrom(name) : view.includes(name));
    };
    if (isOpenTo(authors)) return undefined;
    if (isOpenTo(authors.map((author) => ({ ...author, securityLevel: 3 }))))
      return 'its user has access only at a higher level; add iquerySecLevel authPriv';
    return `no line lets its user ${use} it; add ${use === 'read' ? 'rouser' : 'rwuser'} NAME, or widen its view`;
  }
}

export function isNumber({ syntax }: Pick<MibNode, 'syntax'>): boolean {
  return /^(integer|unsigned|gauge|counter|timeticks)/i.test(syntax?.base ?? '');
}
