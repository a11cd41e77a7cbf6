/** Rules in the words of snmpd.conf. */
import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import { isWildcard, SecurityModel, type AccessRule, type FamilyRule } from './rules.js';

export function formatModel(model: number): string {
  return Object.entries(SecurityModel).find(([, number]) => number === model)?.[0] ?? String(model);
}

export function formatLevel(level: SecurityLevel): 'noauth' | 'auth' | 'priv' {
  return ({ 1: 'noauth', 2: 'auth', 3: 'priv' } as const)[level];
}

/** A final * stands for any ending. */
export function formatContexts({ context, match }: AccessRule): string {
  return match === 'prefix' ? `${context}*` : context;
}

/** A * stands for any arc. */
export function formatFamily({ subtree, mask }: FamilyRule): string {
  return `.${subtree.map((arc, depth) => (isWildcard(mask, depth) ? '*' : arc)).join('.')}`;
}
