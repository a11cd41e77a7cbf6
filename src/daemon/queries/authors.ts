import { createHash } from 'node:crypto';
import type { AccessControl } from '../../master/access/access-control.js';
import { type CommunityRule, type Principal, SecurityModel, type Use } from '../../master/access/rules.js';
import type { View } from '../../master/access/view.js';
import { storedChoice, storedHex, storedInteger, storedRecord, storedText } from '../../state/shape.js';
import { obtain } from '../../util/collections.js';
import type { QueryUser } from '../arguments/query-user.js';

/** Someone with whose rights a monitor or a schedule acts. They are looked up anew each time. */
export interface Author extends Principal {
  /** The name of an rwcommunity line is its position, which an edit can hand to another. This digest finds the line. */
  readonly line?: string;
  /** Named by a line of the configuration, and so in need of no keys. */
  readonly isConfigured?: true;
}

const NUMBERED_NAME = /^comm\d/;
const LOOPBACK = { transport: 'udp', address: '127.0.0.1' } as const;
const digests = new WeakMap<CommunityRule, string>();

export const NO_QUERY_USER = 'no user is named for it to act as; add iquerySecName NAME, and rouser or rwuser NAME';

export function configuredAuthor(user: QueryUser, securityName = user.securityName): Author | undefined {
  return securityName === undefined ? undefined : { ...user, securityName, isConfigured: true };
}

export function authorOf(access: AccessControl, { securityModel, securityName, securityLevel }: Principal): Author {
  const author = { securityModel, securityName, securityLevel };
  if (securityModel > SecurityModel.v2c || !NUMBERED_NAME.test(securityName)) return author;
  const rules = access.configured.communities.filter((rule) => rule.securityName === securityName);
  return rules.length === 1 ? { ...author, line: digestOf(rules[0]!) } : author;
}

export function isSameAuthor(a: Author, b: Author): boolean {
  const isSameName = a.line === undefined ? a.securityName === b.securityName && !b.line : a.line === b.line;
  return isSameName && a.securityModel === b.securityModel && a.securityLevel === b.securityLevel;
}

/** What all of the authors may touch. Undefined when one of them has no access at all. */
export function viewOf(access: AccessControl, authors: readonly Author[], context: string, use: Use): View | undefined {
  const views: View[] = [];
  for (const author of authors) {
    const principal = principalOf(access, author);
    const view = principal && access.viewFor(principal, context, use);
    if (typeof view !== 'object') return undefined;
    views.push(view);
  }
  if (views.length <= 1) return views[0];
  return {
    includes: (name) => views.every((view) => view.includes(name)),
    windowFrom: (from) => views[0]!.windowFrom(from),
  };
}

export function parseAuthor(stored: unknown): Author {
  const { securityModel, securityName, securityLevel, line } = storedRecord(stored, 'an author');
  return {
    securityModel: storedInteger(securityModel, 'securityModel', 1, SecurityModel.tsm) as Author['securityModel'],
    securityName: storedText(securityName, 'securityName'),
    securityLevel: storedChoice(securityLevel, 'securityLevel', [1, 2, 3]),
    ...(line !== undefined && { line: storedHex(line, 'line', 32, 32) }),
  };
}

/** Who an author is to access control now. Undefined when its community is gone. */
export function principalOf(access: AccessControl, author: Author): Principal | undefined {
  const securityName = presentName(access, author);
  const { securityModel, securityLevel } = author;
  return securityName === undefined ? undefined : { securityModel, securityName, securityLevel };
}

function presentName(access: AccessControl, author: Author): string | undefined {
  const { securityModel, securityName, line, isConfigured } = author;
  if (line) return access.configured.communities.find((rule) => digestOf(rule) === line)?.securityName;
  if (!isConfigured || securityModel > SecurityModel.v2c) return securityName;
  // With iqueryVersion 1 or 2c, the name is a community.
  return access.resolveCommunity(Buffer.from(securityName), LOOPBACK)?.securityName;
}

function digestOf(rule: CommunityRule): string {
  return obtain(digests, rule, () => {
    const sources = rule.sources.map((source) => Object.values(source).join('/'));
    return createHash('sha256')
      .update(JSON.stringify([rule.community, rule.context, rule.denies, sources]))
      .digest('hex');
  });
}
