import type { Report } from '../../config/section.js';
import { resolveGroup, resolveUser } from '../../os/accounts.js';
import { hasResolved, resolveListener } from '../../transport/snmp-listeners.js';
import { obtain } from '../../util/collections.js';
import { errorMessage } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import type { Config } from './config.js';

const REST_HOLDS = '. The rest of the line holds';

type Permissions = Config['agentx']['permissions'];

/** Looks for the users, groups and hosts that the daemon will need, and leaves out what it can do without. */
export async function withKnownNames(config: Config, report: Report): Promise<Config> {
  const { daemon, agentx, listen } = config;
  for (const [account, find] of [
    [daemon.user, resolveUser],
    [daemon.group, resolveGroup],
  ] as const) {
    if (account && !(await isFound(find(account.name), account.origin, report)))
      report.fatal(account.origin, 'without the line, the daemon would keep its privileges');
  }
  for (const address of listen.addresses) {
    const { origin } = address;
    if (!origin) continue;
    await resolveListener(address).catch((error) =>
      report.error(origin, `${errorMessage(error)}. The daemon keeps trying it`, () => hasResolved(address)),
    );
  }
  for (const address of agentx.enabled ? agentx.addresses : []) {
    const { origin } = address;
    if (origin) await resolveListener(address).catch((error) => report.fatal(origin, errorMessage(error)));
  }
  if (!agentx.enabled) return config;
  return { ...config, agentx: { ...agentx, permissions: await withKnownOwners(agentx.permissions, report) } };
}

/** Tells the lines whose user exists, as a program is never run as another than its line names. */
export async function withKnownUser(
  lines: readonly { readonly user?: string; readonly origin: Origin }[],
  report: Report,
): Promise<(line: unknown) => boolean> {
  const users = new Map<string, Promise<unknown>>();
  const skipped = new Set<unknown>();
  for (const line of lines) {
    const { user, origin } = line;
    if (user === undefined) continue;
    const found = obtain(users, user, () => resolveUser(user));
    if (!(await isFound(found, origin, report))) skipped.add(line);
  }
  return (line) => !skipped.has(line);
}

/** As under snmpd, the rest of the line holds. The rights of a missing group do not pass to the daemon's own. */
async function withKnownOwners(permissions: Permissions, report: Report): Promise<Permissions> {
  if (!permissions) return undefined;
  const { origin, group, socketMode, folderMode } = permissions;
  let { user } = permissions;
  if (user !== undefined && !(await isFound(resolveUser(user), origin, report, REST_HOLDS))) user = undefined;
  if (group === undefined || (await isFound(resolveGroup(group), origin, report, REST_HOLDS)))
    return { ...permissions, user };
  const narrowed = (mode?: number): number | undefined => mode && mode & (~0o070 | ((mode & 0o007) << 3));
  return { origin, user, socketMode: narrowed(socketMode), folderMode: narrowed(folderMode) };
}

function isFound(search: Promise<unknown>, origin: Origin, report: Report, note = ''): Promise<boolean> {
  return search.then(
    () => true,
    (error) => (report.error(origin, errorMessage(error) + note), false),
  );
}
