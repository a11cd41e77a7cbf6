import { MAX_MOUNT_INDEX, type StoredMount } from '../../subagents/host/settings.js';
import { storedInteger, storedList, storedRecord, storedText } from './shape.js';

/** The section that keeps storage indexes the same across restarts. */
export function parseStoredMounts(stored: unknown): readonly StoredMount[] {
  const mounts = storedList(stored, 'the content').map((item) => {
    const { path, index } = storedRecord(item, 'a mount');
    return { path: storedText(path, 'path'), index: storedInteger(index, 'index', 1, MAX_MOUNT_INDEX) };
  });
  if (new Set(mounts.map(({ index }) => index)).size < mounts.length) throw new Error('two mounts have one index');
  return mounts;
}
