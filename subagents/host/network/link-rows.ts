import type { Host } from '../host.js';
import { mapInSlices, type Soon } from '../slices.js';
import type { Link } from './links.js';

const FEW_LINKS = 32;

/**
 * Of many interfaces, a file is read only when its cell is asked for. Of few, all are read at once, since the master
 * can serve a walk by itself only from cells that are plain values.
 */
export function linkRows<R extends object>(host: Host, links: readonly Link[], toRow: (link: Link) => R): Soon<R[]> {
  if (links.length > FEW_LINKS || host.settings.cacheMs === 0) return mapInSlices(links, toRow);
  return links.map((link) => {
    const row = toRow(link);
    for (const column in row) {
      const cell = row[column];
      const value = typeof cell === 'function' ? cell() : cell;
      row[column] = value instanceof Promise ? cell : value;
    }
    return row;
  });
}
