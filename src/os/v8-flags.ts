import { setFlagsFromString } from 'node:v8';

let isWarm = false;

/**
 * Optimizing code that has run only a little costs more than it saves. Node's own modules that load after this are
 * compiled without their cache.
 */
export function postponeOptimizing(patience: number): void {
  if (!isWarm) optimizeAfter(4 * patience);
}

/** For good, once there is enough work to pay for it. */
export function optimizeAsUsual(): void {
  isWarm = true;
  optimizeAfter(1);
}

/** As a multiple of V8's defaults. */
function optimizeAfter(factor: number): void {
  const isCountingCalls = parseInt(process.versions.v8) >= 12;
  setFlagsFromString(
    isCountingCalls
      ? `--invocation-count-for-turbofan=${3000 * factor} --invocation-count-for-maglev=${500 * factor}`
      : `--interrupt-budget=${135_168 * factor}`,
  );
}
