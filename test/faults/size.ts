const isSoak = Boolean(process.env.AGENTXD_SOAK);

/** The size of a case under `npm test`, and under `npm run soak`. */
export const size = <T>(short: T, full: T) => (isSoak ? full : short);
export const TIME_LIMIT = { timeout: size(180_000, 30 * 60_000) };

export const times = <T>(count: number, make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));

/** Shows what a soak run measured. */
export function report(name: string, figures: Record<string, number>) {
  const shown = Object.entries(figures).map(([key, value]) => `${key} ${Number(value.toFixed(1))}`);
  if (isSoak || process.env.AGENTXD_FIGURES) process.stderr.write(`${name}: ${shown.join(', ')}\n`);
}
