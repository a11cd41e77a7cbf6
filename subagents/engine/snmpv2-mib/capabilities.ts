import type { Agent, LiveTable, Registration, Row } from 'agentxd';
import { sysORLastChange, sysORTable } from '../../../mibs/snmpv2-mib.js';

export type CapabilityRow = Row<typeof sysORTable>;

export interface CapabilitiesView {
  /** Reports every later change. */
  watch(listener: Record<'added' | 'removed', (context: string, row: CapabilityRow) => void>): void;
}

class CapabilityTable {
  readonly rows: LiveTable<typeof sysORTable>;
  private readonly lastChange: Registration;
  changedAt = 0;

  constructor(agent: Agent, priority: number) {
    this.lastChange = agent.scalar(sysORLastChange, { priority, get: () => this.changedAt });
    try {
      this.rows = agent.liveTable(sysORTable, { priority });
    } catch (error) {
      this.lastChange.remove();
      throw error;
    }
  }

  remove(): void {
    this.rows.remove();
    this.lastChange.remove();
  }
}

/** sysORTable. A named context has one while it has capabilities, unless a subagent serves its own there. */
export function serveCapabilities(agent: Agent, capabilities: CapabilitiesView): void {
  const tables = new Map([['', new CapabilityTable(agent, 127)]]);
  capabilities.watch({
    added(context, row) {
      try {
        const table = tables.get(context) ?? new CapabilityTable(agent.context(context), 255);
        tables.set(context, table);
        table.changedAt = agent.uptime();
        table.rows.put({ ...row, sysORUpTime: table.changedAt });
      } catch (error) {
        agent.log.debug(`sysORTable is left to a subagent: ${String(error)}`);
      }
    },
    removed(context, row) {
      const table = tables.get(context);
      if (!table?.rows.delete(row)) return;
      table.changedAt = agent.uptime();
      if (table.rows.size > 0 || context === '') return;
      table.remove();
      tables.delete(context);
    },
  });
}
