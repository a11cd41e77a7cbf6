import { workerData } from 'node:worker_threads';
import type { BundledModule } from '../../../subagents/bundled.js';
import { loadQuickly } from '../../os/load-quickly.js';

/** The entry of a thread for bundled subagents. It imports next to nothing, so that the rest loads the quick way. */

const program = new URL('worker-program.js', import.meta.url);
const { runWorker } = await loadQuickly<typeof import('./worker-program.js')>(program);
const bundled = await loadQuickly<{ default: BundledModule<unknown> }>(new URL(workerData as string));
await runWorker(bundled.default);
