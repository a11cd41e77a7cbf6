import type { Section } from '../../config/section.js';
import type { AccessConfig } from '../../master/access/rules.js';
import type { Origin } from '../../util/origin.js';

const SHORTHANDS = [
  'rocommunity',
  'rocommunity6',
  'rwcommunity',
  'rwcommunity6',
  'authcommunity',
  'rouser',
  'rwuser',
  'authuser',
  'authgroup',
];

/** The lines that snmpd numbers, bad ones too, in order to name the rows that they make. */
export function shorthandLinesSection(): Section<readonly Origin[]> {
  const lines: Origin[] = [];
  return {
    directives: Object.fromEntries(SHORTHANDS.map((name) => [name, ({ origin }) => lines.push(origin)])),
    finish: () => lines,
  };
}

/** Turns the names in snmpd's stored rows into ours, which differ for what such a line makes. */
export function translatorOf(lines: readonly Origin[], access: AccessConfig): (name: string) => string {
  const numbers = new Map(lines.map((origin, index) => [origin, index + 1]));
  const names = new Map<string, string>();
  const learn = (prefix: string, origin: Origin | undefined, ours: string): void => {
    const number = origin && numbers.get(origin);
    if (number) names.set(`${prefix}${number}`, ours);
  };
  const communityLines = new Set(access.communities.map(({ origin }) => origin));
  for (const { origin, securityName } of access.communities) learn('comm', origin, securityName);
  for (const { origin, group } of access.groups) if (communityLines.has(origin!)) learn('grpcomm', origin, group);
  for (const { origin, view } of access.families)
    learn(communityLines.has(origin!) ? 'viewComm' : 'viewUSM', origin, view);
  const ours = new Set(names.values());
  // A name that meant nothing special to snmpd must not join one of those that we make up.
  return (name) => names.get(name) ?? (ours.has(name) ? `snmpd-${name}` : name);
}
