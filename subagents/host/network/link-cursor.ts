import { Slice, type Soon } from '../slices.js';
import type { Link } from './links.js';

/** For a table whose rows cost files to read: those from the ifIndex `first` on, each made only when it is taken. */
export async function* rowsFrom<R>(
  reading: Soon<readonly Link[]>,
  first: number,
  toRow: (link: Link) => R | undefined,
): AsyncGenerator<R> {
  const links = await reading;
  const slice = new Slice();
  for (let at = links.findIndex(({ index }) => index >= first); at >= 0 && at < links.length; at++) {
    const row = toRow(links[at]!);
    if (row) yield row;
    else if (slice.isOver) await slice.giveWay();
  }
}
