import type { BundledModule } from '../../../subagents/bundled.js';
import { serveSource, type ThreadSettings } from '../../../subagents/sources/index.js';
import { decoder } from './decoder.js';
import { readPlan } from './read-plan.js';

/** What the thread of one source runs. It compiles the MIB too, which would stall the master. */
const source: BundledModule<ThreadSettings> = (daemon) => {
  const decode = decoder((message) => daemon.log.warn(`source ${daemon.settings.source.name}: ${message}`));
  return serveSource(daemon, { planOf: readPlan, decode });
};

export default source;
