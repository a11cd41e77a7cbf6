import {
  MAX_MOUNT_INDEX,
  MAX_SENSOR_INDEX,
  type StoredIndexes,
  type StoredMount,
  type StoredSensor,
} from '../../../subagents/host/settings.js';
import type { Core } from '../../daemon/core.js';
import { storedInteger, storedList, storedRecord, storedText } from '../../state/shape.js';
import type { StateSection } from '../../state/store.js';
import { parseStoredInterfaces, takeOverAliases } from './stored-interfaces.js';

/** The host thread's sections, as one. */
export function storedIndexes({ store, snmpdFile }: Core): StateSection<StoredIndexes> {
  const inherited = snmpdFile ? takeOverAliases(snmpdFile) : [];
  if (inherited.length > 0) store.seed('interfaces', inherited);
  const interfaces = store.section('interfaces', parseStoredInterfaces);
  const mounts = store.section('mounts', parseStoredMounts);
  const sensors = store.section('sensors', parseStoredSensors);
  return {
    get value() {
      return { mounts: mounts.value, sensors: sensors.value, interfaces: interfaces.value };
    },
    async save(change) {
      if (change.mounts) await mounts.save(change.mounts);
      if (change.sensors) await sensors.save(change.sensors);
      if (change.interfaces) await interfaces.save(change.interfaces);
    },
  };
}

/** The section that keeps storage indexes the same across restarts. */
export function parseStoredMounts(stored: unknown): readonly StoredMount[] {
  const mounts = storedList(stored, 'the content').map((item) => {
    const { path, index } = storedRecord(item, 'a mount');
    return { path: storedText(path, 'path'), index: storedInteger(index, 'index', 1, MAX_MOUNT_INDEX) };
  });
  if (new Set(mounts.map(({ index }) => index)).size < mounts.length) throw new Error('two mounts have one index');
  return mounts;
}

function parseStoredSensors(stored: unknown): readonly StoredSensor[] {
  const sensors = storedList(stored, 'the content').map((item) => {
    const { id, index } = storedRecord(item, 'a sensor');
    return { id: storedText(id, 'id'), index: storedInteger(index, 'index', 1, MAX_SENSOR_INDEX) };
  });
  if (new Set(sensors.map(({ index }) => index)).size < sensors.length) throw new Error('two sensors have one index');
  return sensors;
}
