import type { Logger } from 'agentxd';
import { Journal } from '../../programs/journal.js';
import type { RunLimits } from '../../programs/run.js';
import type { Slots } from '../../programs/slots.js';
import { compareArcs } from '../arcs.js';
import type { ExtendSettings } from '../settings.js';
import { Script } from './script.js';
import type { ScriptRow } from './script-table.js';

export interface Entry extends ScriptRow {
  readonly settings: ExtendSettings;
  /** From the configuration, rather than made by a manager. */
  readonly isPermanent: boolean;
  readonly status: 'active' | 'notInService' | 'notReady';
}

/** The rows of NET-SNMP-EXTEND-MIB under one root. */
export class Entries {
  /** In index order. */
  rows: readonly Entry[] = [];
  /** The limits of the rows that managers make. Undefined while they may not. */
  writable: RunLimits | undefined;
  private readonly byName = new Map<string, Entry>();
  private stopping: Promise<unknown> = Promise.resolve();

  constructor(
    readonly root: string,
    private readonly log: Logger,
    private readonly slots: Slots,
  ) {}

  get(name: string): Entry | undefined {
    return this.byName.get(name);
  }

  /** What managers have made stays for as long as they are allowed to make it. */
  configure(configured: readonly ExtendSettings[], writable: RunLimits | undefined): void {
    this.writable = writable;
    const names = new Set(configured.map(({ name }) => name));
    for (const [name, { isPermanent }] of this.byName)
      if (!names.has(name) && (isPermanent || !writable)) this.drop(name);
    for (const settings of configured) this.store(settings, true, 'active');
    this.sort();
  }

  put(settings: ExtendSettings, isPermanent: boolean, status: Entry['status']): void {
    this.store(settings, isPermanent, status);
    this.sort();
  }

  delete(name: string): void {
    this.drop(name);
    this.sort();
  }

  async stop(): Promise<void> {
    this.configure([], undefined);
    await this.stopping;
  }

  private store(settings: ExtendSettings, isPermanent: boolean, status: Entry['status']): void {
    const { name } = settings;
    const script = this.get(name)?.script ?? new Script(settings, new Journal(this.log, 'extend', name), this.slots);
    if (status === 'active') script.activate(settings);
    else this.halt(script);
    const index = [Buffer.byteLength(name), ...Buffer.from(name)];
    this.byName.set(name, { index, script, settings, isPermanent, status });
  }

  private drop(name: string): void {
    const entry = this.get(name);
    if (entry) this.halt(entry.script);
    this.byName.delete(name);
  }

  private halt(script: Script): void {
    this.stopping = Promise.all([this.stopping, script.stop()]).then(() => undefined);
  }

  private sort(): void {
    this.rows = [...this.byName.values()].sort((a, b) => compareArcs(a.index, b.index));
  }
}
