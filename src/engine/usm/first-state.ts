import { listUsers, type UsmConfig } from '../../config/sections/usm.js';
import type { Logger } from '../../log/logger.js';
import { readSnmpdState } from '../../state/snmpd-file.js';
import { runInSlices } from '../../util/slices.js';
import { type ConfiguredUsers, fingerprintOf, localizeUsers } from './configured-users.js';
import { newEngineId } from './new-engine-id.js';
import type { UsmState } from './stored-usm.js';
import { hex, userKey, type UserRecord } from './user.js';

/** The state before the first boot: snmpd's, if it left any. */
export async function firstState(config: UsmConfig, snmpdFiles: readonly string[], log: Logger): Promise<UsmState> {
  const snmpd = await readSnmpdState(snmpdFiles, log);
  const oldEngineId = snmpd?.engineId ?? snmpd?.oldEngineId ?? config.oldEngineId;
  const engineId = oldEngineId ?? config.engineId ?? newEngineId(config, log);
  const boots = Math.max(snmpd?.oldBoots ?? 0, config.oldBoots ?? 0);
  if (!snmpd) return { engineId, boots, records: [] };
  const localized = await runInSlices(localizeUsers(snmpd.users, config.engineId ?? engineId));
  const users = [...localized.values()].map(({ user }) => user);
  const names = users.length > 0 ? `the users ${listUsers(users)}` : 'no users';
  if (oldEngineId || users.length > 0) {
    log.info(`taking over from ${snmpd.file}: engine ID 0x${hex(engineId)}, ${boots} boots and ${names}`);
  }
  const records = users.map((user) => ({ engineId: user.engineId, name: user.name, user, overrides: undefined }));
  return { engineId, boots, records };
}

/** snmpd prefers its stored keys to a createUser line, so where the two differ, managers have the stored ones. */
export function overrideDiffering(takenOver: readonly UserRecord[], configured: ConfiguredUsers): UserRecord[] {
  return takenOver
    .map((record) => ({ ...record, overrides: configured.get(userKey(record))?.fingerprint }))
    .filter(({ user, overrides }) => user && fingerprintOf(user.keys) !== overrides);
}
