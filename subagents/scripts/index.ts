import type { Subagent } from 'agentxd';
import type { WorkerLink } from '../bundled.js';
import { Journal, type ScriptStatus } from '../programs/journal.js';
import { Slots } from '../programs/slots.js';
import { Entries } from './extend/entries.js';
import { type ExecRow, extTableSubagent } from './extend/ext-table.js';
import { extendMib } from './extend/extend-mib.js';
import { PassQueue } from './pass/queue.js';
import { passSubagent } from './pass/subtree.js';
import { Sessions } from './sessions.js';
import type { ScriptsSettings } from './settings.js';

/** extend, exec, pass and pass_persist. A reload touches only what has changed. */
export default function scripts(daemon: WorkerLink<ScriptsSettings>): Subagent[] {
  const { log, launch } = daemon;
  const slots = new Slots(daemon.settings.concurrency);
  const roots = new Sessions(launch, extendMib);
  const passes = new Sessions(launch, passSubagent);
  const extTables = new Sessions(launch, extTableSubagent);
  let execRows: ExecRow[] = [];

  const entriesAt = (root: string): Entries => roots.obtain(root, () => new Entries(root, log, slots));

  const configureExtend = ({ extend, extendRoots, extendWritable, defaults }: ScriptsSettings): void => {
    roots.keepOnly(extendRoots.map(entriesAt));
    for (const entries of roots.states) {
      const own = extend.filter(({ root }) => root === entries.root);
      entries.configure(own, extendWritable ? defaults : undefined);
    }
    execRows = extend
      .filter(({ isInExtTable, isFix }) => isInExtTable && !isFix)
      .map(({ root, name }, i) => {
        const fix = entriesAt(root).get(`${name}Fix`);
        const { script } = entriesAt(root).get(name)!;
        return {
          index: [i + 1],
          script,
          fix: fix?.settings.isFix && fix.settings.isInExtTable ? fix.script : undefined,
        };
      });
    extTables.keepOnly(execRows.length > 0 ? [extTables.obtain('', () => () => execRows)] : []);
  };

  const configurePass = ({ pass }: ScriptsSettings): void => {
    const queues = pass.map((settings) => {
      const { directive, root, priority } = settings;
      const queue = passes.obtain(
        `${root} ${priority}`,
        () => new PassQueue(settings, new Journal(log, directive, root), slots),
      );
      queue.journal.directive = directive;
      queue.configure(settings);
      return queue;
    });
    passes.keepOnly(queues);
  };

  const configure = (): void => {
    slots.resize(daemon.settings.concurrency);
    configureExtend(daemon.settings);
    configurePass(daemon.settings);
  };

  configure();
  daemon.onChange(configure);
  daemon.provideStatus((): ScriptStatus[] =>
    [...roots.states.flatMap(({ rows }) => rows.map(({ script }) => script)), ...passes.states].map(({ journal }) =>
      journal.status(),
    ),
  );
  return [];
}
