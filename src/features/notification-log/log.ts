import { formatOidValue, type Oid } from '../../../protocol/oid.js';
import { isException, Type, type Varbind } from '../../../protocol/value.js';
import type { LoggedNotification, LogState } from '../../../subagents/engine/notification-log-mib/index.js';
import { toPlainVarbind } from '../../shared/objects/plain-varbind.js';

const MAX_ENTRIES = 10_000;
const MAX_BYTES = 4 * 2 ** 20;
/** About what an entry or a variable costs beside its OID and octets. */
const OVERHEAD_BYTES = 100;
const MAX_INDEX = 2 ** 32 - 1;
const MS_PER_MINUTE = 60_000;

interface Entry extends LoggedNotification {
  readonly bytes: number;
  /** On the monotonic clock. */
  readonly loggedAt: number;
}

/** The one log of RFC 3014. Entries age out when it is read or added to, so it needs no timer. */
export class NotificationLog implements LogState {
  entryLimit = 1000;
  ageOutMinutes = 1440;
  logged = 0;
  bumped = 0;
  private readonly kept: Entry[] = [];
  private bytes = 0;

  constructor(private readonly uptime: () => number) {}

  /** As under snmpd, sysUpTime.0 is a variable, and snmpTrapOID.0 is not. */
  add(varbinds: readonly Varbind[]): void {
    const variables = varbinds
      .filter(({ value }, at) => at !== 1 && value.type !== Type.Null && !isException(value))
      .filter(({ value }) => value.type !== Type.IpAddress || value.data.length === 4)
      .map(toPlainVarbind);
    const sizes = variables.map(({ oid, value }) => oid.length + ((value as { length?: number }).length ?? 0));
    const bytes = sizes.reduce((sum, size) => sum + size + OVERHEAD_BYTES, OVERHEAD_BYTES);
    const index = (this.logged++ % MAX_INDEX) + 1;
    // The entries must stay in the order of their indexes.
    if (index === 1) this.clear();
    const id = formatOidValue(varbinds[1]!.value.data as Oid);
    this.kept.push({
      index,
      id,
      variables,
      bytes,
      uptime: this.uptime(),
      date: new Date(),
      loggedAt: performance.now(),
    });
    this.bytes += bytes;
    this.prune();
  }

  entries(): readonly LoggedNotification[] {
    this.prune();
    return this.kept;
  }

  clear(): void {
    this.kept.length = 0;
    this.bytes = 0;
  }

  prune(): void {
    const { kept } = this;
    const oldest = performance.now() - (this.ageOutMinutes || Infinity) * MS_PER_MINUTE;
    const limit = Math.min(this.entryLimit || Infinity, MAX_ENTRIES);
    while (kept[0]) {
      const isAged = kept[0].loggedAt < oldest;
      if (!isAged && kept.length <= limit && this.bytes <= MAX_BYTES) return;
      if (!isAged) this.bumped++;
      this.bytes -= kept.shift()!.bytes;
    }
  }
}
