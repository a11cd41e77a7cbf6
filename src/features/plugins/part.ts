import { isDeepStrictEqual } from 'node:util';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { resolveUser } from '../../os/accounts.js';
import { DEFAULT_MEMORY_MB } from '../../sdk/plugin/plugin-process.js';
import { PluginFile } from '../../state/plugin-file.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import type { PluginConfig } from './directives.js';
import { type PluginOrder, Supervisor } from './supervisor.js';

/** The `subagent` lines. A reload leaves alone a plugin whose line has not changed. */
export function pluginsPart({ master, store, log }: Core): Part<Config> {
  const supervisors = new Map<string, Supervisor>();
  let retired: Promise<unknown> = Promise.resolve();

  const converge = (orders: readonly PluginOrder[]): void => {
    for (const [name, supervisor] of supervisors) {
      if (orders.some((order) => isDeepStrictEqual(order, supervisor.order))) continue;
      supervisors.delete(name);
      retired = Promise.all([retired, supervisor.stop()]).then(() => undefined);
    }
    for (const order of orders.filter(({ name }) => !supervisors.has(name))) {
      supervisors.set(
        order.name,
        new Supervisor(
          order,
          new PluginFile(store.folder, order.name, store.unwritable),
          (stream) => master.accept(stream, { transport: 'private' }),
          log,
          retired,
        ),
      );
    }
  };

  return {
    async prepare({ plugins }) {
      const orders = await Promise.all(plugins.map(toOrder));
      return () => converge(orders);
    },
    started: () => Promise.all([...supervisors.values()].map(({ started }) => started)),
    status: () => ({ plugins: [...supervisors.values()].map(({ status }) => ({ ...status })) }),
    stop() {
      converge([]);
      return retired;
    },
  };
}

async function toOrder({
  name,
  path,
  folder,
  options,
  memoryMb = DEFAULT_MEMORY_MB,
  user,
  origin,
}: PluginConfig): Promise<PluginOrder> {
  try {
    return { name, path, folder, options, memoryMb, user: user === undefined ? undefined : await resolveUser(user) };
  } catch (error) {
    throw new UserError(`${formatOrigin(origin)}: ${errorMessage(error)}`);
  }
}
