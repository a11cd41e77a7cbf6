import type { Logger } from '../../../log/logger.js';
import { hex, userKey, type UserRecord } from '../../../shared/usm/user.js';
import { formatOrigin } from '../../../util/origin.js';
import { runInSlices } from '../../../util/slices.js';
import { type ConfiguredUsers, fingerprintOf, localizeUsers } from './configured-users.js';
import { newEngineId } from './new-engine-id.js';
import { listUsers, type UsmConfig } from './settings.js';
import type { UsmState } from './stored-usm.js';

/** What the agent that this one replaces had stored, and where. */
export type FormerEngine = UsmConfig & { readonly file: string };

/** The state before the first boot: snmpd's, if it left any. */
export async function firstState(config: UsmConfig, snmpd: FormerEngine | undefined, log: Logger): Promise<UsmState> {
  const oldEngineId = snmpd?.engineId ?? snmpd?.oldEngineId ?? config.oldEngineId;
  const engineId = oldEngineId ?? config.engineId ?? newEngineId(config, log);
  const boots = Math.max(snmpd?.oldBoots ?? 0, config.oldBoots ?? 0);
  if (!snmpd) return { engineId, boots, records: [] };
  const localized = await runInSlices(localizeUsers(snmpd.users, config.engineId ?? engineId));
  const users = [...localized.values()].map(({ user }) => user);
  const names = users.length > 0 ? `the users ${listUsers(users)}` : 'no users';
  if (!oldEngineId) log.warn(`${snmpd.file} has no oldEngineID line, so snmpd's engine ID cannot be taken over`);
  log.info(`taking over from ${snmpd.file}: going on with engine ID 0x${hex(engineId)}, ${boots} boots and ${names}`);
  const records = users.map((user) => ({ engineId: user.engineId, name: user.name, user, overrides: undefined }));
  return { engineId, boots, records };
}

/** snmpd prefers its stored keys to a createUser line. Here the line wins, which managers with the old keys notice. */
export function withoutConfigured(
  takenOver: readonly UserRecord[],
  configured: ConfiguredUsers,
  log: Logger,
): UserRecord[] {
  for (const record of takenOver) {
    const line = configured.get(userKey(record));
    if (!line || !record.user || fingerprintOf(record.user.keys) === line.fingerprint) continue;
    log.warn(
      `${formatOrigin(line.config.origin)}: snmpd had stored other keys for this user, and used those; ` +
        'from now on managers need the secrets on this line',
    );
  }
  return takenOver.filter((record) => !configured.has(userKey(record)));
}
