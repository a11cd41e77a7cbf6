import type { Agent, Registration } from 'agentxd';
import { ifTable } from '../../../mibs/if-mib.js';

/** Holds the ifIndex of each of our rows at the master, so that no other subagent is given it (RFC 2741 §7.1.4.2). */
export class IndexClaims {
  private readonly held = new Map<number, Registration>();
  private wanted: ReadonlySet<number> | undefined;
  private isWorking = false;

  constructor(private readonly agent: Agent) {}

  want(indexes: Iterable<number>): void {
    this.wanted = new Set(indexes);
    if (!this.isWorking) void this.converge();
  }

  /** One at a time, so that thousands of interfaces do not crowd out requests. */
  private async converge(): Promise<void> {
    this.isWorking = true;
    for (let wanted; (wanted = this.wanted);) {
      this.wanted = undefined;
      for (const [index, claim] of this.held) if (!wanted.has(index) && this.held.delete(index)) claim.remove();
      for (const index of wanted) if (!this.held.has(index)) await this.claim(index);
    }
    this.isWorking = false;
  }

  private async claim(value: number): Promise<void> {
    try {
      this.held.set(value, await this.agent.allocateIndex(ifTable.index[0], { value }));
    } catch {
      // Another subagent asked for this very number first, and its row takes precedence over ours.
    }
  }
}
