/** Gathers differences of single values into what a person would name: a subtree, the rows of a table, a column. */
import { compareOids, formatOid, isWithin, type Oid } from '../../../protocol/oid.js';
import type { MibNode } from '../../../protocol/smi/node.js';
import { Type, type Value, type Varbind } from '../../../protocol/value.js';
import { obtain } from '../../util/collections.js';
import { printInstance, printName } from '../manager/printing/name.js';
import type { Style } from '../manager/printing/style.js';
import { printValue } from '../manager/printing/value.js';
import type { Difference } from './differences.js';
import { isExitStatus, moduleAt, namesItsRow, ownWorkingsAt } from './objects.js';
import type { Snapshot } from './snapshot.js';
import type { SubagentOf } from './subagents.js';

const MAX_EXAMPLES = 5;
const MAX_VALUE_LENGTH = 60;

export interface Finding {
  readonly verdict: 'lost' | 'changed' | 'subagent' | 'internal';
  readonly kind: 'subtree' | 'rows' | 'script' | 'type' | 'index' | 'value';
  readonly oid: string;
  readonly name: string;
  /** How many of snmpd's values it concerns. */
  readonly values: number;
  readonly details: readonly string[];
}

export interface Comparison {
  readonly differences: readonly Difference[];
  readonly after: Snapshot;
  readonly roots: readonly Oid[];
  readonly style: Style;
  readonly subagents: SubagentOf | undefined;
  readonly takesSubagents: boolean;
}

interface Heading extends Pick<Finding, 'verdict' | 'kind'> {
  readonly oid: Oid;
  readonly name?: string;
  readonly note?: string;
}

export function summarize(comparison: Comparison): Finding[] {
  const served = [...comparison.after.values()].map(({ name }) => name).sort(compareOids);
  const groups = new Map<string, { heading: Heading; members: Difference[] }>();
  for (const difference of comparison.differences) {
    const heading = headingOf(difference, comparison, served);
    obtain(groups, JSON.stringify(heading), () => ({ heading, members: [] })).members.push(difference);
  }
  return [...groups.values()].map(({ heading, members }) => describe(heading, members, comparison.style));
}

function headingOf({ kind, before, after }: Difference, comparison: Comparison, served: readonly Oid[]): Heading {
  const { style, subagents, takesSubagents, roots } = comparison;
  const { name } = before;
  const node = objectAt(style, name);
  const gap = (): Oid => {
    const shortest = Math.min(...roots.filter((root) => isWithin(name, root)).map(({ length }) => length));
    return name.slice(0, Math.max(sharedArcs(served, name) + 1, shortest, moduleAt(name)?.oid.length ?? 0));
  };

  const session = subagents?.(name);
  if (session !== undefined) {
    const note = `AgentX session ${session}${takesSubagents ? '' : ', which needs "master agentx" in the configuration'}`;
    return { verdict: takesSubagents ? 'subagent' : 'lost', kind: 'subtree', oid: tableOf(node) ?? gap(), note };
  }
  const workings = ownWorkingsAt(name, kind !== 'missing');
  if (workings) return { verdict: 'internal', kind: 'subtree', ...workings };
  if (kind === 'missing') {
    const oid = gap();
    if (node?.kind === 'column' && oid.length > node.oid.length)
      return { verdict: 'lost', kind: 'rows', oid: tableOf(node)! };
    const isLeaf = !node && oid.length === name.length && name.at(-1) !== 0;
    return { verdict: 'lost', kind: 'subtree', oid: isLeaf ? oid.slice(0, -1) : oid };
  }
  if (kind === 'index') return { verdict: 'changed', kind, oid: tableOf(node)! };
  const oid = node?.oid ?? name.slice(0, -1);
  if (kind === 'type')
    return { verdict: 'changed', kind, oid, note: `${typeOf(before.value)} becomes ${typeOf(after.value)}` };
  if (isExitStatus(node) && before.value.data === 0) return { verdict: 'lost', kind: 'script', oid };
  return { verdict: 'changed', kind, oid };
}

function describe(heading: Heading, members: readonly Difference[], style: Style): Finding {
  const { verdict, kind, note } = heading;
  const oid = kind === 'subtree' && !heading.name ? narrowest(members, style) : heading.oid;
  const module = style.mib.nearest(oid)?.oid.length === oid.length ? undefined : moduleAt(oid)?.name;
  const name = heading.name ?? printName(style, oid) + (module ? ` (${module})` : '');
  const count = `${members.length} value${members.length === 1 ? '' : 's'}`;
  const details =
    kind === 'subtree' || kind === 'type' ? [note ? `${note}; ${count}` : count] : listed(kind, members, style);
  return { verdict, kind, oid: formatOid(oid), name, values: members.length, details };
}

function listed(kind: Finding['kind'], members: readonly Difference[], style: Style): string[] {
  const instance = ({ name }: Varbind): string => {
    const node = objectAt(style, name);
    return node ? printInstance(style, node, name.slice(node.oid.length)) : `.${name.at(-1)}`;
  };
  const value = (varbind: Varbind): string => {
    const text = printValue({ ...style, quick: true }, varbind).replace(/\s+/g, ' ');
    return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}...` : text.trim() || '""';
  };
  const row = (varbind: Varbind): string => {
    const isNamed = varbind.value.type === Type.OctetString && namesItsRow(objectAt(style, varbind.name));
    return `row ${instance(varbind)}${isNamed ? ` (${value(varbind)})` : ''}`;
  };
  const tell = ({ before, after = before }: Difference): string => {
    const at = instance(before);
    if (kind === 'rows') return row(before);
    if (kind === 'index') return `${row(before)} moves to ${instance(after)}`;
    if (kind === 'script') return `${at} now fails, with status ${value(after)}`;
    return `${at === '.0' ? '' : `${at}: `}${value(before)} becomes ${value(after)}`;
  };
  const byRow = new Map<string, Difference>();
  for (const member of members) {
    const at = instance(member.before);
    if (!byRow.has(at) || namesItsRow(objectAt(style, member.before.name))) byRow.set(at, member);
  }
  const examples = [...byRow.values()].slice(0, MAX_EXAMPLES).map(tell);
  return byRow.size > MAX_EXAMPLES ? [...examples, `and ${byRow.size - MAX_EXAMPLES} more`] : examples;
}

/** The smallest subtree that holds them all, but no part of an object, and a table rather than its entry. */
function narrowest(members: readonly Difference[], style: Style): Oid {
  const first = members[0]!.before.name;
  const length = members.reduce((least, { before }) => Math.min(least, commonArcs(first, before.name)), first.length);
  const node = style.mib.nearest(first.slice(0, length));
  if (node?.kind === 'row' && node.oid.length === length) return node.oid.slice(0, -1);
  return objectAt(style, first.slice(0, length))?.oid ?? first.slice(0, length);
}

function objectAt({ mib }: Style, name: Oid): MibNode | undefined {
  const node = mib.nearest(name);
  return node?.kind === 'scalar' || node?.kind === 'column' ? node : undefined;
}

const tableOf = (node: MibNode | undefined): Oid | undefined => node?.row?.oid.slice(0, -1);

const typeOf = ({ type }: Value): string => Object.entries(Type).find(([, tag]) => tag === type)![0];

/** The most leading arcs that a name has in common with any of the sorted ones. */
function sharedArcs(sorted: readonly Oid[], name: Oid): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareOids(sorted[middle]!, name) < 0) low = middle + 1;
    else high = middle;
  }
  return Math.max(commonArcs(sorted[low - 1] ?? [], name), commonArcs(sorted[low] ?? [], name));
}

function commonArcs(a: Oid, b: Oid): number {
  let count = 0;
  while (count < a.length && a[count] === b[count]) count++;
  return count;
}
