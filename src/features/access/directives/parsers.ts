import type { Oid } from '../../../../protocol/oid.js';
import { everywhere, type SourceFamily } from '../../../daemon/arguments/access-source.js';
import type { AccessWords } from '../../../daemon/arguments/access-words.js';
import { type AccessRule, SecurityModel, type Use } from '../../../master/access/rules.js';
import { ALL, type DraftBuilder, type Grantee, NONE, type Step } from './draft.js';

export type Parser = (words: AccessWords) => Step;

const READ: readonly Use[] = ['read'];
const READ_WRITE: readonly Use[] = ['read', 'write'];

const SCOPE = '[OID | -V VIEW [CONTEXT]]';
const COMMUNITY = `[-v 1|2c] COMMUNITY [SOURCE ${SCOPE}]`;
const USER = `[-s MODEL] USER [noauth|auth|priv ${SCOPE}]`;
const COM2SEC = '[-Cn CONTEXT] NAME SOURCE COMMUNITY';
const GRANTEE = 'GROUP CONTEXT any|v1|v2c|usm noauth|auth|priv exact|prefix';

export const DIRECTIVES: Readonly<Record<string, readonly [usage: string, parse: Parser]>> = {
  rocommunity: [COMMUNITY, (words) => community(words, READ, ['ipv4'])],
  rwcommunity: [COMMUNITY, (words) => community(words, READ_WRITE, ['ipv4'])],
  rocommunity6: [COMMUNITY, (words) => community(words, READ, ['ipv6'])],
  rwcommunity6: [COMMUNITY, (words) => community(words, READ_WRITE, ['ipv6'])],
  authcommunity: [`TYPES ${COMMUNITY}`, (words) => community(words, words.types(), ['ipv4', 'ipv6', 'unix'])],
  rouser: [USER, (words) => user(words, READ)],
  rwuser: [USER, (words) => user(words, READ_WRITE)],
  authuser: [`TYPES ${USER}`, (words) => user(words, words.types())],
  authgroup: [`TYPES ${USER.replace('USER', 'GROUP')}`, authgroup],
  com2sec: [COM2SEC, (words) => com2sec(words, 'ipv4')],
  com2sec6: [COM2SEC, (words) => com2sec(words, 'ipv6')],
  com2secunix: [COM2SEC.replace('SOURCE', 'SOCKET'), (words) => com2sec(words, 'unix')],
  group: ['GROUP v1|v2c|usm NAME', group],
  view: ['VIEW included|excluded OID [MASK]', view],
  access: [`${GRANTEE} READ WRITE NOTIFY`, access],
  setaccess: [`${GRANTEE} TYPES VIEW`, setaccess],
  authaccess: ['TYPES [-s MODEL] GROUP VIEW [noauth|auth|priv [CONTEXT]]', authaccess],
};

function com2sec(words: AccessWords, family: SourceFamily): Step {
  const context = words.flag('-Cn') ? words.nameOrEmpty('CONTEXT') : '';
  const securityName = words.name('NAME');
  const source = words.source([family]);
  const rule = { origin: words.origin, context, securityName, ...source, community: words.community() };
  return (draft) => draft.communities.push(rule);
}

function group(words: AccessWords): Step {
  const name = words.name('GROUP');
  const model = words.model();
  const securityName = words.name('NAME');
  words.ignoreRest();
  if (model === SecurityModel.any)
    words.warn('the model any is taken as v1, v2c and usm; write a line for each that you need');
  return (draft) => draft.addMember(words.origin, name, model, securityName);
}

function view(words: AccessWords): Step {
  const rule = {
    origin: words.origin,
    view: words.name('VIEW'),
    included: words.choice('the type', { included: true, excluded: false }),
    subtree: words.subtree(),
    mask: words.mask(),
  };
  return (draft) => draft.families.push(rule);
}

function grantee(words: AccessWords): Grantee {
  return {
    origin: words.origin,
    group: words.name('GROUP'),
    context: words.nameOrEmpty('CONTEXT'),
    model: words.model(),
    level: words.level(),
    match: words.match(),
  };
}

function access(words: AccessWords): Step {
  const rule = {
    ...grantee(words),
    read: words.nameOrEmpty('READ'),
    write: words.nameOrEmpty('WRITE'),
    notify: words.nameOrEmpty('NOTIFY'),
  };
  words.ignoreRest();
  return (draft) => draft.addAccess(rule);
}

/** snmpd reads the type first and its manual puts the view first, so both orders are in use. */
function setaccess(words: AccessWords): Step {
  const whom = grantee(words);
  const leadingUses = words.typesComeNext() ? words.types() : undefined;
  const name = words.name('VIEW');
  const uses = leadingUses ?? words.types();
  return (draft) => draft.amendAccess(whom, uses, name);
}

/** snmpd reads -s after the group and its manual puts it before. */
function authaccess(words: AccessWords): Step {
  const uses = words.types();
  const leadingModel = words.flag('-s') ? words.model() : undefined;
  const name = words.name('GROUP');
  const model = leadingModel ?? (words.flag('-s') ? words.model() : SecurityModel.any);
  const viewName = words.name('VIEW');
  const usualLevel = model === SecurityModel.v1 || model === SecurityModel.v2c ? 1 : 2;
  const level = words.more ? words.level() : usualLevel;
  const contexts = words.more ? words.contextPattern() : ({ context: '', match: 'exact' } as const);
  return (draft) => draft.amendAccess({ origin: words.origin, group: name, model, level, ...contexts }, uses, viewName);
}

/** The end of a shorthand line: what it opens, and in which contexts. */
type Scope = Pick<AccessRule, 'context' | 'match'> & { readonly target: { view: string } | { subtree: Oid | string } };

function scope(words: AccessWords): Scope {
  const named = words.more ? (words.flag('-V') ? words.name('VIEW') : undefined) : ALL;
  const target = named === undefined ? { subtree: words.subtree() } : { view: named };
  return { target, ...(words.more ? words.contextPattern() : { context: '', match: 'prefix' }) };
}

function grant(
  draft: DraftBuilder,
  whom: Omit<Grantee, 'context' | 'match'>,
  uses: readonly Use[],
  { target, ...contexts }: Scope,
): void {
  const name = 'view' in target ? target.view : draft.freshName(`view${draft.families.length}`);
  if ('subtree' in target)
    draft.families.push({ origin: whom.origin, view: name, ...target, mask: [], included: true });
  if (!uses.includes('read') || uses.includes('notify')) draft.amendAccess({ ...whom, ...contexts }, uses, name);
  else
    draft.addAccess({
      ...whom,
      ...contexts,
      read: name,
      write: uses.includes('write') ? name : NONE,
      notify: name,
      isNotifyImplied: true,
    });
}

function community(words: AccessWords, uses: readonly Use[], families: readonly SourceFamily[]): Step {
  const { origin } = words;
  const { any, v1, v2c } = SecurityModel;
  const models = words.flag('-v') ? [words.choice('the version', { 1: v1, v1, '2c': v2c, v2c })] : [v1, v2c];
  const secret = words.community();
  const source = words.more ? words.source(families) : { denies: false, sources: everywhere(families) };
  const opened = scope(words);
  return (draft) => {
    const securityName = draft.freshName(`comm${draft.communities.length + 1}`);
    draft.communities.push({ origin, community: secret, ...source, securityName, context: opened.context });
    if (source.denies) return;
    const name = draft.freshName(`grp${securityName}`);
    for (const model of models) draft.addMember(origin, name, model, securityName);
    grant(draft, { origin, group: name, model: any, level: 1 }, uses, opened);
  };
}

function namedGrantee(
  words: AccessWords,
  role: string,
): Pick<Grantee, 'origin' | 'model' | 'level'> & { name: string } {
  const model = words.flag('-s') ? words.model() : SecurityModel.usm;
  return { origin: words.origin, model, name: words.name(role), level: words.more ? words.level() : 2 };
}

function user(words: AccessWords, uses: readonly Use[]): Step {
  const { name, ...whom } = namedGrantee(words, 'USER');
  const opened = scope(words);
  return (draft) => {
    const own = draft.ownGroupOf(name);
    draft.addMember(whom.origin, own, whom.model, name);
    grant(draft, { ...whom, group: own }, uses, opened);
  };
}

function authgroup(words: AccessWords): Step {
  const uses = words.types();
  const { name, ...whom } = namedGrantee(words, 'GROUP');
  const opened = scope(words);
  return (draft) => grant(draft, { ...whom, group: name }, uses, opened);
}
