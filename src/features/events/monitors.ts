import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';
import type { StatusRow } from '../../daemon/feature.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { Monitor, type MonitorServices } from './monitor.js';

/** The threads that serve an object hear of the same reload, and should have taken it in first. */
const SETTLE_MS = 1000;

/** The fields of a trigger that have no say in whether its test holds. */
const BESIDE_THE_TEST = /^(authors|origin|status|storage)$|(Comment|Frequency|Startup|(Objects|Event)(Owner)?)$/;

/** The running triggers. One whose name and test stay the same keeps what it remembers. */
export class Monitors {
  private running = new Map<string, Monitor>();
  private state: 'waiting' | 'started' | 'stopped' = 'waiting';

  constructor(private readonly services: MonitorServices) {}

  converge(triggers: readonly Authored<Trigger>[]): void {
    if (this.state === 'stopped') return;
    const before = this.running;
    this.running = new Map();
    for (const trigger of triggers) {
      const key = identityOf(trigger);
      const kept = before.get(key);
      const monitor = kept ?? new Monitor(trigger, this.services);
      if (kept) kept.update(trigger, SETTLE_MS);
      else if (this.state === 'started') monitor.start(SETTLE_MS);
      this.running.set(key, monitor);
    }
    for (const [key, monitor] of before) if (!this.running.has(key)) monitor.stop();
  }

  start(): void {
    if (this.state !== 'waiting') return;
    this.state = 'started';
    for (const monitor of this.running.values()) monitor.start(0);
  }

  stop(): void {
    this.converge([]);
    this.state = 'stopped';
  }

  status(): StatusRow[] {
    return Array.from(this.running.values(), (monitor) => monitor.status());
  }
}

function identityOf(trigger: Trigger): string {
  const fields = Object.entries(trigger).filter(([name]) => !BESIDE_THE_TEST.test(name));
  return JSON.stringify(fields.sort(([a], [b]) => (a < b ? -1 : 1)));
}
