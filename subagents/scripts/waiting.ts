import type { TypedValue } from 'agentxd';
import type { Journal } from '../programs/journal.js';
import { within } from '../programs/within.js';

/** The most that AgentX allows. The master closes a session that times out, so requests give up by themselves first. */
export const REGION_TIMEOUT_MS = 255_000;
/** One GetNext may wait for two scripts. */
export const MAX_PATIENCE_MS = 120_000;
/** For a script that is known to be slow or stuck: a little less than the timeout that managers have by default. */
export const BRIEF_PATIENCE_MS = 800;

const MAX_WAITERS_PER_SCRIPT = 256;
/** The master lets a session have 1,024 requests. The rest is kept for scripts that are not flooded. */
export const CROWDED_SESSION = 768;
const MAX_WAITERS_WHEN_CROWDED = 2;
/** Leaves room in a UDP datagram for the name and an SNMPv3 header. */
const MAX_WALKED_OCTETS = 65_000;

/** The requests of one session that wait for scripts. */
export class WaitingRoom {
  private total = 0;
  private readonly counts = new WeakMap<Journal, number>();

  constructor(private readonly maxPerScript = MAX_WAITERS_PER_SCRIPT) {}

  /** Logs a refusal. */
  admits(script: Journal): boolean {
    const limit = this.total < CROWDED_SESSION ? this.maxPerScript : MAX_WAITERS_WHEN_CROWDED;
    if ((this.counts.get(script) ?? 0) < limit) return true;
    script.complain('crowded', 'too many requests are waiting for it; further ones get no value');
    return false;
  }

  /** Undefined when patience runs out. */
  async wait<T>(script: Journal, patienceMs: number, work: Promise<T>): Promise<T | undefined> {
    this.count(script, 1);
    try {
      return await within(patienceMs, work);
    } finally {
      this.count(script, -1);
    }
  }

  private count(script: Journal, change: number): void {
    this.total += change;
    this.counts.set(script, (this.counts.get(script) ?? 0) + change);
  }
}

/** A value that no datagram can carry would end every walk at tooBig, so walks leave it to Get. */
export function fitsWalk({ value }: TypedValue, script: Journal): boolean {
  if (!(value instanceof Uint8Array) || value.length <= MAX_WALKED_OCTETS) return true;
  script.complain('large', `walks leave out a value of ${value.length} bytes, as it is too large for a UDP message`);
  return false;
}
