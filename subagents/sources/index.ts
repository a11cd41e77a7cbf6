import { isDeepStrictEqual } from 'node:util';
import type { Logger, Row, RunningSubagent, ScalarDefinition, Subagent, TableDefinition } from 'agentxd';
import type { WorkerLink } from '../bundled.js';
import type { PlainRow } from './extract.js';
import { Feed, UNAVAILABLE } from './feed.js';
import type { Plan } from './plan.js';
import type { SourceSettings } from './settings.js';

/** The most that AgentX allows. Requests give up by themselves first. */
const REGION_TIMEOUT_MS = 255_000;

/** What a source needs that the SDK does not have. */
export interface Readers {
  /** Throws if the file cannot be used at all. */
  planOf(mibFile: string, warn: (message: string) => void): Plan;
  decode(bytes: Uint8Array): string;
}

/** `reloads` changes each time, since the MIB file may have. */
export type ThreadSettings = { readonly source: SourceSettings; readonly reloads: number };

/** What a session serves. A reload may give it another feed with the same plan. */
type Served = { feed: Feed };

/** One `source` line. A reload keeps the data unless the line or its MIB has changed, and the session unless the MIB has. */
export function serveSource(daemon: WorkerLink<ThreadSettings>, { planOf, decode }: Readers): Subagent[] {
  const { log } = daemon;
  // The SDK would repeat a failed fetch for each object that is asked for, and the feed has logged it.
  const sdkLog: Logger = {
    ...log,
    error: (message) => log[message.includes(UNAVAILABLE) ? 'debug' : 'error'](message),
  };
  let served: Served | undefined;
  let session: Promise<RunningSubagent> | undefined;
  let mibFault: string | undefined;

  const configure = (): void => {
    const { source } = daemon.settings;
    let plan = served?.feed.plan;
    try {
      plan = planOf(source.mibFile, (message) => log.warn(`source ${source.name}: ${message}`));
      mibFault = undefined;
    } catch (error) {
      mibFault = `${(error as Error).message}${plan ? '; the MIB that was read before stays in force' : ''}`;
      log.error(`source ${source.name}: ${mibFault}`);
    }
    if (!plan) return;
    if (served && isDeepStrictEqual(plan, served.feed.plan)) {
      const old = served.feed;
      if (!isDeepStrictEqual(source, old.settings)) void old.stop((served.feed = new Feed(source, plan, decode, log)));
      return;
    }
    const subagent = subagentFor((served = { feed: new Feed(source, plan, decode, log) }));
    // The old session must end first, as it has the same regions.
    session = session
      ? session.then((old) => old.stop()).then(() => daemon.launch(subagent, sdkLog))
      : Promise.resolve(daemon.launch(subagent, sdkLog));
  };

  configure();
  daemon.onChange(configure);
  daemon.provideStatus(() => {
    const { runs = 0, failures = 0, lastRunAt, durationMs, outcome } = served?.feed.journal.status() ?? {};
    const misfits = served?.feed.misfits;
    return { fetches: runs, failures, misfits, lastFetchAt: lastRunAt, durationMs, outcome, mibFault };
  });
  return [];
}

function subagentFor(served: Served): Subagent {
  return {
    name: `source ${served.feed.settings.name}`,
    setup(agent) {
      agent.onStop(() => served.feed.stop());
      const definitions = served.feed.plan.groups.map(({ definition }) => definition);
      definitions.forEach((first, from) => {
        if (isTable(first)) {
          const rows = reader(served, from, from + 1, ([own]) => own as Row<TableDefinition>[]);
          agent.table(first, Object.assign(regionOf(served), { rows }));
        } else if (from === 0 || isTable(definitions[from - 1]!)) {
          // Scalars that follow each other are leased to the master together.
          const nextTable = definitions.findIndex((each, at) => at > from && isTable(each));
          const scalars = definitions.slice(from, nextTable < 0 ? undefined : nextTable) as ScalarDefinition[];
          const values = reader(served, from, from + scalars.length, (groups) =>
            Object.fromEntries(groups.flat().flatMap((row) => Object.entries(row))),
          );
          const byName = Object.fromEntries(scalars.map((each) => [each.name!, each]));
          agent.scalars(byName, Object.assign(regionOf(served), { values }));
        }
      });
    },
  };
}

const isTable = (definition: ScalarDefinition | TableDefinition): definition is TableDefinition =>
  'columns' in definition;

const regionOf = (served: Served): { readonly timeoutMs: number; readonly cacheMs: number } => ({
  timeoutMs: REGION_TIMEOUT_MS,
  get cacheMs() {
    return served.feed.lifeMs;
  },
});

function reader<T>(served: Served, from: number, to: number, shape: (groups: PlainRow[][]) => T): () => T | Promise<T> {
  return () => {
    const groups = served.feed.read(from, to);
    return groups instanceof Promise ? groups.then(shape) : shape(groups);
  };
}
