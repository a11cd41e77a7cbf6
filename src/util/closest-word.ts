/** The candidate that `typed` is most likely a slip for, in any letter case. The earliest wins a tie. */
export function closestWord(typed: string, candidates: Iterable<string>): string | undefined {
  let closest: string | undefined;
  let least = Infinity;
  const word = typed.toLowerCase();
  for (const candidate of candidates) {
    const allowed = allowedSlips(candidate);
    if (Math.abs(candidate.length - typed.length) > allowed) continue;
    const distance = editDistance(word, candidate.toLowerCase(), allowed);
    if (distance <= allowed && distance < least) [closest, least] = [candidate, distance];
  }
  return closest;
}

function allowedSlips({ length }: string): number {
  return Math.min(length >> 2, 2);
}

/** Counts insertions, deletions, replacements and swaps of neighbours. It gives up once they are sure to pass `limit`. */
function editDistance(a: string, b: string, limit: number): number {
  let foreign = 0;
  for (let i = 0; i < a.length; i++) if (!b.includes(a[i]!) && ++foreign > limit) return Infinity;
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2]! + 1 : Infinity;
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, previous[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}
