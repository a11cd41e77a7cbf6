/** A SEQUENCE repeats what its table's columns say (RFC 2578 §7.1.12). Where they differ, the columns count. */
import type { MibNode } from './node.js';
import { parseMembers } from './parse-syntax.js';
import type { NodeOf } from './resolver.js';
import type { Binding } from './scope.js';

/** Spellings that a SEQUENCE may use for one another. */
const SAME_TYPES = new Map([
  ['Integer32', 'INTEGER'],
  ['BITS', 'OCTET STRING'],
]);

const spelling = (type: string): string => SAME_TYPES.get(type) ?? type;

export function checkSequence(entry: Binding, row: MibNode, nodeOf: NodeOf): void {
  const { scope, definition } = entry;
  const { type } = definition.syntax!;
  const table = scope.meantBy(definition, definition.parent!)?.definition;
  const tokens = table ? scope.reread(table) : undefined;
  tokens?.skipTo('OF');
  if (tokens && tokens.peek(1).text !== type) {
    const message = `${table!.name} is a SEQUENCE OF ${tokens.peek(1).text}, but ${row.name} has the SYNTAX ${type}`;
    scope.report('warning', tokens.peek(1), message);
  }
  const sequence = scope.meantBy(definition, type, 'below')?.definition;
  if (sequence?.syntax?.type !== 'SEQUENCE' || sequence.macro !== 'type') {
    if (sequence || (!scope.mentions(type) && !scope.isBroken(type))) {
      scope.report('warning', definition, `${type}, the SYNTAX of ${row.name}, is not defined as a SEQUENCE`, type);
    }
    return;
  }

  const reader = scope.reread(sequence);
  reader.skipTo('{');
  const columns = new Map(
    (row.columns ?? []).flatMap((column) => {
      const binding = scope.named(column.name).find((each) => nodeOf(each) === column);
      return binding ? [[column.name, { column, definition: binding.definition }]] : [];
    }),
  );
  const listed = new Set<string>();
  let before: MibNode | undefined;
  let isInOrder = true;
  for (const { name, syntax } of parseMembers(reader)) {
    const warn = (problem: string): void => scope.report('warning', name, `${type} lists ${name.text}${problem}`);
    const found = columns.get(name.text);
    if (listed.has(name.text)) {
      warn(' twice');
    } else if (found) {
      const own = found.definition.syntax!.type;
      if (spelling(own) !== spelling(syntax.type)) warn(` as ${syntax.type}, but its SYNTAX is ${own}`);
      if (isInOrder && before && before.oid.at(-1)! > found.column.oid.at(-1)!) {
        warn(` after ${before.name}, against the order of their numbers`);
        isInOrder = false;
      }
      before = found.column;
    } else if (!scope.isBroken(name.text) && scope.named(name.text).every(nodeOf)) {
      warn(`, which is not a column of ${row.name}`);
    }
    listed.add(name.text);
  }
  for (const [name, found] of columns) {
    if (!listed.has(name)) scope.report('warning', found.definition, `the column ${name} is missing from ${type}`);
  }
}
