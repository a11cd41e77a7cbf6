import type { Oid } from '../../../protocol/oid.js';
import type { LogMatch, Place, StoredCounts } from '../../../subagents/logmatch/settings.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { BundledWorker } from '../../daemon/threads/bundled-worker.js';
import { storedChoice, storedInteger, storedList, storedRecord, storedText } from '../../state/shape.js';
import type { Config } from './config.js';

const MODULE = new URL('../../../subagents/logmatch/index.js', import.meta.url);

/** snmpd registers the table column by column. */
const rankAsInSnmpd = (table: Oid): number => table.length + 2;

/** In a thread of its own, where a slow pattern or a hung mount keeps nothing else waiting. */
export function logMatchPart(core: Core): Part<Config> {
  const state = core.store.section('logmatch', parseStored);
  const worker = new BundledWorker<readonly LogMatch[]>('logmatch', MODULE, core, state, rankAsInSnmpd);
  return {
    prepare:
      ({ logMatches }) =>
      () =>
        worker.configure(
          logMatches.map(({ name, path, cycleSeconds, pattern }) => ({ name, path, cycleSeconds, pattern })),
        ),
    started: () => worker.started,
    stop: () => worker.stop(),
  };
}

function parseStored(stored: unknown): readonly StoredCounts[] {
  return storedList(stored, 'the content').map((item) => {
    const { name, path, pattern, total, inFile, place } = storedRecord(item, 'a row');
    return {
      name: storedText(name, 'name'),
      path: storedText(path, 'path'),
      pattern: storedText(pattern, 'pattern'),
      total: storedCount(total, 'total'),
      inFile: storedCount(inFile, 'inFile'),
      place: place === undefined ? undefined : parsePlace(place),
    };
  });
}

function parsePlace(stored: unknown): Place {
  const { path, inode, offset, mark, isInMatch } = storedRecord(stored, 'place');
  return {
    path: storedText(path, 'path'),
    inode: storedText(inode, 'inode'),
    offset: storedCount(offset, 'offset'),
    mark: storedText(mark, 'mark'),
    isInMatch: storedChoice(isInMatch, 'isInMatch', [false, true]),
  };
}

function storedCount(value: unknown, field: string): number {
  return storedInteger(value, field, 0, Number.MAX_SAFE_INTEGER);
}
