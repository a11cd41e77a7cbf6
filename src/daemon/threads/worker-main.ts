import { workerData } from 'node:worker_threads';
import type { BundledModule } from '../../../subagents/bundled.js';
import { runWorker } from './worker-program.js';

/** The entry of a thread for bundled subagents. A rejection ends the thread, and the daemon logs it. */

void import(workerData as string).then((bundled: { default: BundledModule<unknown> }) => runWorker(bundled.default));
