import { BundledWorker } from '../bundled-worker.js';
import type { Core } from '../core.js';
import type { Part } from '../part.js';

export function scriptsPart(core: Core): Part {
  const worker = new BundledWorker('scripts', new URL('../../../subagents/scripts/index.js', import.meta.url), core);
  let isWanted = false;
  return {
    prepare:
      ({ scripts }) =>
      () => {
        isWanted ||= scripts.length > 0;
        if (isWanted) worker.configure(scripts);
      },
    started: () => worker.started,
    stop: () => worker.stop(),
  };
}
