import type { ConfiguredAddress } from '../../config/arguments.js';
import type { Config } from '../../config/load.js';
import { formatOrigin, type Origin } from '../../config/section.js';
import { loadForHost } from '../../daemon/settings/host-checks.js';
import { checkScripts } from '../../features/scripts/check.js';
import { AccessControl } from '../../master/access/access-control.js';
import type { Grant, GrantedView } from '../../master/access/grants.js';
import { formatAddress } from '../../transport/address.js';
import type { DaemonFlags } from '../daemon-flags.js';
import { formatSection, printLines, printProblems } from '../print.js';

/** Binds nothing, starts nothing and writes nothing. */
export async function check({ sources, environment }: DaemonFlags): Promise<void> {
  Object.assign(process.env, environment);
  const { config, problems: loading, files } = await loadForHost(sources);
  const problems = [...loading, ...checkScripts(config)];
  printProblems(problems);
  const fatal = problems.filter(({ severity }) => severity === 'fatal');
  const errors = problems.filter(({ severity }) => severity !== 'warning').length;
  const tally = `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}`;
  if (errors > 0) process.exitCode = 1;
  printLines([
    files.length > 0 ? `Read ${files.join(', ')}` : 'Read no configuration file',
    ...(fatal.length > 0 ? [] : summarize(config)),
    '',
    ...(fatal.length > 0
      ? [
          `The configuration cannot be used: ${tally}.`,
          `The daemon would not start, because of ${fatal.map(({ origin }) => formatOrigin(origin)).join(', ')}.`,
        ]
      : errors > 0
        ? [`The configuration has ${tally}.`, 'The daemon would start, and skip what has an error.']
        : [`The configuration is valid: ${tally}.`]),
  ]);
}

function summarize({ listen, agentx, access, plugins }: Config): string[] {
  const listener = (protocol: string) => (address: ConfiguredAddress) => [
    place(address.origin),
    protocol,
    formatAddress(address),
  ];
  const control = new AccessControl();
  control.configure(access);
  return [
    ...formatSection('Listeners', [
      ...listen.addresses.map(listener('SNMP')),
      ...(agentx.enabled ? agentx.addresses : []).map(listener('AgentX')),
    ]),
    ...formatSection('Access', control.grants().flatMap(grantRows)),
    ...formatSection(
      'Plugins',
      plugins.map(({ origin, name, path, user }) => [place(origin), name, path, user ? `as user ${user}` : '']),
    ),
  ];
}

function grantRows(grant: Grant): string[][] {
  const context = grant.context === '*' ? ' in any context' : grant.context && ` in context "${grant.context}"`;
  const who =
    grant.kind === 'user'
      ? `user "${grant.securityName}" at level ${grant.level} or above`
      : `the ${grant.versions.join(' and ')} community from ${grant.sources.join(', ') || 'a host that does not resolve'}`;
  const heading = [place(grant.origin), who + context];
  if (grant.kind === 'community' && grant.denies) return [heading, ['', '  is refused']];
  return [heading, ...viewRows('read', grant.read), ...viewRows('write', grant.write)];
}

function viewRows(verb: string, view: GrantedView | undefined): string[][] {
  if (!view) return [['', `  may ${verb} nothing`]];
  const listed = view.subtrees.map(({ oid, included }) => included && oid).join();
  if (listed === '.0,.1,.2') return [[place(view.origin), `  may ${verb} everything`]];
  return view.subtrees.map(({ oid, included, origin }) => [
    place(origin ?? view.origin),
    `  may ${included ? '' : 'not '}${verb} ${oid}`,
  ]);
}

function place(origin: Origin | undefined): string {
  return origin ? formatOrigin(origin) : 'default';
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
