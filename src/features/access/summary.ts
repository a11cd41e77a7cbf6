import type { Summary } from '../../daemon/feature.js';
import { AccessControl } from '../../master/access/access-control.js';
import type { Grant, GrantedView } from '../../master/access/grants.js';
import type { AccessConfig } from '../../master/access/rules.js';
import { formatPlace } from '../../util/origin.js';

export function summarize(access: AccessConfig): Summary {
  const control = new AccessControl();
  control.configure(access);
  return { Access: control.grants().flatMap(grantRows) };
}

function grantRows(grant: Grant): string[][] {
  const context = grant.context === '*' ? ' in any context' : grant.context && ` in context "${grant.context}"`;
  const who =
    grant.kind === 'user'
      ? `${grant.byCertificate ? 'TLS ' : ''}user "${grant.securityName}" at level ${grant.level} or above`
      : `the ${grant.versions.join(' and ')} community from ${grant.sources.join(', ') || 'a host that does not resolve'}`;
  const heading = [formatPlace(grant.origin), who + context];
  if (grant.kind === 'community' && grant.denies) return [heading, ['', '  is refused']];
  return [heading, ...viewRows('read', grant.read), ...viewRows('write', grant.write)];
}

function viewRows(verb: string, view: GrantedView | undefined): string[][] {
  if (!view) return [['', `  may ${verb} nothing`]];
  const listed = view.subtrees.map(({ oid, included }) => included && oid).join();
  if (listed === '.0,.1,.2') return [[formatPlace(view.origin), `  may ${verb} everything`]];
  return view.subtrees.map(({ oid, included, origin }) => [
    formatPlace(origin ?? view.origin),
    `  may ${included ? '' : 'not '}${verb} ${oid}`,
  ]);
}
