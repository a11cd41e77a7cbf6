export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

export const middleOf = (results: number[]) => results.toSorted((a, b) => a - b)[results.length >> 1];

/** One run to warm up, and the median of the rest. */
export async function median(measure: () => Promise<number>, runs = RUNS) {
  await measure();
  const results: number[] = [];
  while (results.length < runs) results.push(await measure());
  return middleOf(results);
}
