import type { Agent, Row, Subagent } from 'agentxd';
import { logMatchTable } from '../../mibs/ucd-snmp-mib.js';
import type { StatefulLink } from '../bundled.js';
import type { LogMatch, StoredCounts } from './settings.js';
import { Watch } from './watch.js';

/** Half of the time that most managers wait. A file that takes longer shows what has been counted so far. */
const PATIENCE_MS = 500;
/** After a crash, what was read since the last save is counted again from the saved counts. */
const SAVE_DELAY_MS = 60_000;
const READ_TIMEOUT_MS = 30_000;

type Link = StatefulLink<readonly LogMatch[], readonly StoredCounts[]>;

export default function logMatchMib(daemon: Link): Subagent[] {
  return [{ name: 'logmatch', setup: (agent) => serve(agent, daemon) }];
}

function serve(agent: Agent, daemon: Link): void {
  let watches: Watch[] = [];
  let saveTimer: NodeJS.Timeout | undefined;
  let hasWarned = false;
  const save = async (): Promise<void> => {
    clearTimeout(saveTimer);
    saveTimer = undefined;
    await daemon.state.save(watches.map(({ stored }) => stored)).catch((error: Error) => {
      if (!hasWarned) agent.log.warn(`the counts of logmatch will start again at the next start: ${error.message}`);
      hasWarned = true;
    });
  };
  const saveLater = (): void => void (saveTimer ??= setTimeout(save, SAVE_DELAY_MS));
  const configure = (stored: StoredCounts[]): void => {
    const old = watches;
    watches = daemon.settings.map((line) => {
      const kept = takeOut(old, (watch) => isSame(watch.line, line));
      kept?.start(line);
      return (
        kept ??
        new Watch(
          line,
          takeOut(stored, (each) => isSame(each, line)),
          agent.log,
          saveLater,
        )
      );
    });
    for (const watch of old) watch.stop();
  };

  configure([...(daemon.state.value ?? [])]);
  daemon.onChange(() => configure([]));
  agent.onStop(async () => {
    for (const watch of watches) watch.stop();
    if (saveTimer) await save();
  });
  agent.table(logMatchTable, {
    timeoutMs: READ_TIMEOUT_MS,
    async rows() {
      await new Promise((resolve) => {
        const timer = setTimeout(resolve, PATIENCE_MS);
        void Promise.all(watches.map((watch) => watch.catchUp()))
          .then(resolve)
          .then(() => clearTimeout(timer));
      });
      return watches.map(toRow);
    },
  });
}

function isSame(a: Pick<LogMatch, 'name' | 'path' | 'pattern'>, b: LogMatch): boolean {
  return a.name === b.name && a.path === b.path && a.pattern === b.pattern;
}

function takeOut<T>(list: T[], isWanted: (item: T) => boolean): T | undefined {
  const at = list.findIndex(isWanted);
  return at < 0 ? undefined : list.splice(at, 1)[0];
}

function toRow(watch: Watch, at: number): Row<typeof logMatchTable> {
  const { line, total, inFile, fault } = watch;
  const octets = (text: string): Buffer => Buffer.from(text.slice(0, 255), 'latin1');
  return {
    logMatchIndex: at + 1,
    logMatchName: octets(line.name),
    logMatchFilename: octets(watch.path),
    logMatchRegEx: octets(line.pattern),
    logMatchGlobalCounter: total,
    logMatchGlobalCount: total % 2 ** 31,
    logMatchCurrentCounter: inFile,
    logMatchCurrentCount: inFile % 2 ** 31,
    // Reading either resets both, so they are worked out only when asked for.
    logMatchCounter: () => watch.takeUnread(),
    logMatchCount: () => watch.takeUnread() % 2 ** 31,
    logMatchCycle: line.cycleSeconds,
    logMatchErrorFlag: fault || line.cycleSeconds < 0 ? 'error' : 'noError',
    logMatchRegExCompilation: octets(fault ?? 'Success'),
  };
}
