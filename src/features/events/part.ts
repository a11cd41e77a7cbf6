import { trapOidVarbind, uptimeVarbind } from '../../../protocol/snmp/notification.js';
import { type EntryOf, TABLES } from '../../../subagents/engine/event-mib/entries.js';
import { type EventCounts, eventMib } from '../../../subagents/engine/event-mib/index.js';
import { SILENT } from '../../config/section.js';
import type { Core } from '../../daemon/core.js';
import type { WokenPart } from '../../daemon/dormant-part.js';
import { type Authored, AuthoredRows } from '../../daemon/queries/authored-rows.js';
import { localQueries } from '../../daemon/queries/local-queries.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { Actions } from './actions.js';
import { type Config, STATE_SECTION } from './config.js';
import { configuredEntries, type Entries } from './configured.js';
import { Monitors } from './monitors.js';

const MAX_INSTANCES = 100_000;

export async function eventsPart(
  core: Core,
  { modules }: Config,
  hasStarted: Promise<void>,
): Promise<WokenPart<Config>> {
  const { services } = core;
  const problems = new RepeatFilter(core.log);
  const counts: EventCounts = {
    maxInstances: MAX_INSTANCES,
    instances: 0,
    instancesHigh: 0,
    instanceLacks: 0,
    triggerFailures: 0,
    eventFailures: 0,
  };
  const queries = localQueries(core);
  const actions = new Actions(queries, (notification, varbinds) =>
    services.notify('', [uptimeVarbind(services.uptime()), trapOidVarbind(notification), ...varbinds]),
  );
  const monitors = new Monitors({
    queries,
    counts,
    async fire(firing) {
      const failure = await actions.fire(firing);
      if (failure) counts.eventFailures++;
      return failure;
    },
    warn: (message) => problems.warn(message),
  });

  let entries: Entries = { triggers: [], objects: [], events: [] };
  let isStrict = false;
  const converge = (): void => {
    const active = <T extends keyof EntryOf>(kind: T): Authored<EntryOf[T]>[] =>
      rows.rows(kind).filter(({ status }) => status === 'active');
    actions.configure(active('events'), active('objects'), isStrict);
    monitors.converge(active('triggers').filter(({ mteTriggerEnabled }) => mteTriggerEnabled));
  };
  const rows: AuthoredRows<EntryOf> = new AuthoredRows<EntryOf>(core, {
    section: STATE_SECTION,
    tables: TABLES,
    configured: () => entries,
    changed: converge,
  });
  await rows.serve(
    eventMib({
      triggers: rows.table('triggers'),
      objects: rows.table('objects'),
      events: rows.table('events'),
      counts,
      isOn: (name) => isModuleOn(modules, name),
    }),
  );
  void hasStarted.then(() => monitors.start());

  return {
    configure(config) {
      entries = configuredEntries(config, SILENT);
      isStrict = config.events.isStrict;
      converge();
    },
    status: () => ({ monitors: monitors.status() }),
    stop: () => monitors.stop(),
  };
}
