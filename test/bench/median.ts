export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

export const middleOf = (results: number[]) => results.toSorted((a, b) => a - b)[results.length >> 1];

/** One run of each to warm up, and the medians of the rest. They take turns, so a slow spell of the machine hits all. */
export async function medians(measures: (() => Promise<number>)[], runs = RUNS) {
  const results = measures.map((): number[] => []);
  for (let run = 0; run <= runs; run++) {
    for (const [i, measure] of measures.entries()) results[i].push(await measure());
  }
  return results.map(([_warmUp, ...rest]) => middleOf(rest));
}
