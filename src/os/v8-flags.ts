import { setFlagsFromString } from 'node:v8';

/**
 * Optimizing code that is only warm costs more than it saves. With a `patience` of 1, a daemon under load gets there
 * within seconds. Node's own modules that load after this are compiled without their cache.
 */
export function postponeOptimizing(patience: number): void {
  const isCountingCalls = parseInt(process.versions.v8) >= 12;
  setFlagsFromString(
    isCountingCalls
      ? `--invocation-count-for-turbofan=${20_000 * patience} --invocation-count-for-maglev=${3000 * patience}`
      : `--interrupt-budget=${1_000_000 * patience}`,
  );
}
