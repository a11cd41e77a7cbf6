/** The body of a MODULE-COMPLIANCE (RFC 2580 §5.4), which only a check reads. */
import type { MibNode } from './node.js';
import { parseSyntax } from './parse-syntax.js';
import { resolveSyntax } from './resolve-syntax.js';
import type { NodeOf } from './resolver.js';
import type { Binding, Scope } from './scope.js';
import type { SyntaxSource, Token } from './source.js';
import type { TokenReader } from './token-reader.js';

const ACCESS_ORDER = ['not-accessible', 'accessible-for-notify', 'read-only', 'read-write', 'read-create'];
const KEYWORDS = ['MODULE', 'MANDATORY-GROUPS', 'GROUP', 'OBJECT'];
const SAME_BASES = new Map([
  ['Integer32', 'INTEGER'],
  ['Gauge32', 'Unsigned32'],
]);

interface Refinement {
  readonly name: Token;
  readonly syntaxes: SyntaxSource[];
  access?: Token;
}

interface ModulePart {
  readonly module?: Token;
  readonly groups: Token[];
  readonly objects: Refinement[];
}

function readPart(reader: TokenReader): ModulePart {
  const isNamed = reader.peek().kind === 'word' && !KEYWORDS.includes(reader.peek().text);
  const part: ModulePart = { module: isNamed ? reader.next() : undefined, groups: [], objects: [] };
  if (reader.sees('{')) {
    reader.skipTo('}');
    reader.next();
  }
  const readGroup = (): Token => reader.take('word', 'the name of a group');
  while (!reader.sees('MODULE') && !reader.sees('::=')) {
    const object = part.objects.at(-1);
    if (reader.accept('MANDATORY-GROUPS')) part.groups.push(...reader.list(readGroup));
    else if (reader.accept('GROUP')) part.groups.push(readGroup());
    else if (reader.accept('OBJECT')) part.objects.push({ name: reader.take('word', 'a name'), syntaxes: [] });
    else if (reader.accept('DESCRIPTION')) reader.take('string', 'a string in double quotes');
    else if (object && reader.accept('MIN-ACCESS')) object.access = reader.take('word', 'an access such as read-only');
    else if (object && (reader.accept('SYNTAX') || reader.accept('WRITE-SYNTAX')))
      object.syntaxes.push(parseSyntax(reader));
    else reader.fail('a clause of MODULE-COMPLIANCE or "::="');
  }
  return part;
}

export function checkCompliance(binding: Binding, nodeOf: NodeOf): void {
  const { scope, definition } = binding;
  const reader = scope.reread(definition);
  while (!reader.sees('MODULE') && !reader.sees('::=')) reader.next();
  if (!reader.sees('MODULE')) scope.report('warning', definition, `${definition.name} has no MODULE clause`);
  while (reader.accept('MODULE')) {
    const part = readPart(reader);
    const owner = part.module ? scope.open(part.module.text) : scope;
    if (owner) checkPart(binding, part, owner, nodeOf);
    else
      scope.report(
        'warning',
        part.module!,
        `cannot find the module ${part.module!.text}, so its groups are not checked`,
      );
  }
}

function checkPart(binding: Binding, { groups, objects }: ModulePart, owner: Scope, nodeOf: NodeOf): void {
  const warn = (name: Token, problem: string): undefined =>
    void binding.scope.report('warning', name, `${binding.definition.name} names ${name.text}${problem}`);
  const find = (name: Token): Binding | undefined => {
    const found = owner.declared(name.text);
    const isExplained = owner.isBroken(name.text) || owner.mentions(name.text);
    return found ?? (isExplained ? undefined : warn(name, `, which ${owner.source.name} does not define`));
  };

  const seen = new Set<string>();
  const members = new Set<string>();
  let knowsMembers = true;
  for (const name of groups) {
    if (seen.has(name.text)) warn(name, ' twice');
    seen.add(name.text);
    const group = find(name)?.definition;
    const isGroup = group?.macro === 'OBJECT-GROUP' || group?.macro === 'NOTIFICATION-GROUP';
    if (group && !isGroup) warn(name, ', which is not a group');
    knowsMembers &&= isGroup;
    for (const member of group?.objects ?? []) members.add(member);
  }
  for (const object of objects) {
    const { name } = object;
    if (seen.has(name.text)) warn(name, ' twice');
    seen.add(name.text);
    const found = find(name);
    if (found && found.definition.macro !== 'OBJECT-TYPE') warn(name, ', which is not an object');
    const node = found?.definition.macro === 'OBJECT-TYPE' && nodeOf(found);
    if (!node) continue;
    // Standard modules narrow an index this way, though no group can hold one.
    if (knowsMembers && !members.has(name.text) && node.access !== 'not-accessible')
      warn(name, ', which is in none of its groups');
    for (const problem of refinementProblems(binding, object, node)) warn(name, ` with ${problem}`);
  }
}

function* refinementProblems(binding: Binding, { access, syntaxes }: Refinement, node: MibNode): Generator<string> {
  const least = ACCESS_ORDER.indexOf(access?.text ?? 'not-accessible');
  if (least < 0) yield `MIN-ACCESS ${access!.text}, which is no access`;
  else if (least > ACCESS_ORDER.indexOf(node.access!) && node.access !== 'write-only') {
    yield `MIN-ACCESS ${access!.text}, above its MAX-ACCESS ${node.access}`;
  }
  const own = node.syntax;
  for (const source of syntaxes) {
    if (!own) return;
    for (const [label, value] of source.enums ?? []) {
      if (own.enums && own.enums.get(label) !== value) yield `${label}(${value}), which its SYNTAX lacks`;
    }
    const isKnown = /^(INTEGER|OCTET STRING|BITS)$/.test(source.type) || binding.scope.declared(source.type);
    const base = isKnown && resolveSyntax(binding, { type: source.type })?.base;
    if (base && (SAME_BASES.get(base) ?? base) !== (SAME_BASES.get(own.base) ?? own.base)) {
      yield `the type ${source.type}, though it is ${own.base}`;
    }
  }
}
