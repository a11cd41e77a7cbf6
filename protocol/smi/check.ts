/** What a module says twice, or says for implementers. None of it changes the tree, so each finding is a warning. */
import { checkCompliance } from './check-compliance.js';
import { checkSequence } from './check-sequence.js';
import type { MibNode } from './node.js';
import type { NodeOf } from './resolver.js';
import type { Binding, Scope } from './scope.js';
import { ParseError } from './token-reader.js';

const isGroup = ({ definition: { macro } }: Binding): boolean =>
  macro === 'OBJECT-GROUP' || macro === 'NOTIFICATION-GROUP';

/** The module has to come from a file. */
export function checkModule(scope: Scope, nodeOf: NodeOf): void {
  const groups = scope.bindings.filter(isGroup);
  const grouped = new Set(groups.flatMap(({ definition }) => definition.objects ?? []));
  // A module without groups makes no claim, and one that could not be read may have been a group.
  const wantsGroups = groups.length > 0 && !scope.source.broken?.length;
  for (const binding of scope.bindings) {
    const node = binding.definition.macro === 'type' ? undefined : nodeOf(binding);
    if (!node) continue;
    if (isGroup(binding)) checkGroup(binding, node);
    if (wantsGroups && belongsInGroup(node) && !grouped.has(node.name)) {
      scope.report('warning', binding.definition, `${node.name} is in no group`);
    }
    try {
      if (node.kind === 'row') checkSequence(binding, node, nodeOf);
      if (node.macro === 'MODULE-COMPLIANCE') checkCompliance(binding, nodeOf);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      scope.report('warning', error, `${node.name}: ${error.message}`);
    }
  }
}

/** RFC 2580 §3.1 and §4.1 */
const belongsInGroup = ({ macro, syntax, access }: MibNode): boolean =>
  macro === 'NOTIFICATION-TYPE' || (syntax !== undefined && access !== 'not-accessible');

function checkGroup({ scope, definition }: Binding, group: MibNode): void {
  const seen = new Set<MibNode>();
  for (const member of group.objects ?? []) {
    const problem = seen.has(member) ? ' twice' : memberProblem(group, member);
    if (problem) scope.report('warning', definition, `${group.name} lists ${member.name}${problem}`, member.name);
    seen.add(member);
  }
}

function memberProblem(group: MibNode, { kind, access, module }: MibNode): string | undefined {
  if (group.macro === 'NOTIFICATION-GROUP') {
    if (kind !== 'notification') return ', which is not a notification';
  } else if (kind !== 'scalar' && kind !== 'column') {
    return ', which is neither a scalar nor a column';
  }
  if (access === 'not-accessible') return ', which is not-accessible';
  return module === group.module ? undefined : `, which belongs to ${module}`;
}
