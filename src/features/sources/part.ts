import type { ThreadSettings } from '../../../subagents/sources/index.js';
import { describePlace, type SourceSettings } from '../../../subagents/sources/settings.js';
import type { Core } from '../../daemon/core.js';
import type { Part, StatusRow } from '../../daemon/feature.js';
import { BundledWorker } from '../../daemon/threads/bundled-worker.js';
import { resolveUser } from '../../os/accounts.js';
import { obtain } from '../../util/collections.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import type { SourceLine } from './directives.js';

const MODULE = new URL('thread.js', import.meta.url);

/** Each source has a thread, so that parsing a large page or reading a hung file holds up nothing else. */
export function sourcesPart(core: Core): Part<Config> {
  const workers = new Map<string, BundledWorker<ThreadSettings>>();
  let inForce: readonly SourceSettings[] = [];
  let retired: Promise<unknown> = Promise.resolve();
  let reloads = 0;

  const converge = (sources: readonly SourceSettings[]): void => {
    inForce = sources;
    reloads++;
    for (const [name, worker] of workers) {
      if (sources.some((source) => source.name === name)) continue;
      workers.delete(name);
      retired = Promise.all([retired, worker.stop()]).then(() => undefined);
    }
    for (const source of sources) {
      const worker = obtain(workers, source.name, () => new BundledWorker(`source ${source.name}`, MODULE, core));
      worker.configure({ source, reloads });
    }
  };

  const statusOf = async ({ name, place }: SourceSettings): Promise<StatusRow> => {
    const row = (await workers.get(name)!.status()) as StatusRow | undefined;
    return { name, from: describePlace(place), ...(row ?? { outcome: 'its thread is busy or stuck' }) };
  };

  return {
    async prepare({ sources }) {
      const settings = await Promise.all(sources.map(settingsOf));
      return () => converge(settings);
    },
    started: () => Promise.all([...workers.values()].map(({ started }) => started)),
    status: async () => ({ sources: await Promise.all(inForce.map(statusOf)) }),
    stop() {
      converge([]);
      return retired;
    },
  };
}

async function settingsOf({ origin, user, ...line }: SourceLine): Promise<SourceSettings> {
  try {
    return { ...line, user: user === undefined ? undefined : await resolveUser(user) };
  } catch (error) {
    throw new UserError(`${formatOrigin(origin)}: ${errorMessage(error)}`);
  }
}
