import type { Pdu } from '../../../protocol/snmp/pdu.js';
import { varbindSize } from '../../../protocol/snmp/varbind.js';

const MAX_PLACES = 8192;
/** Anyone may take these. The rest are shared out, so that stalled subagents cannot crowd out those that answer. */
const COMMON_PLACES = 4096;
const PLACES_PER_ROUTE = 32;
/** What a waiting request holds in memory grows with its size. */
const BYTES_PER_PLACE = 256;

/** The room for requests that wait for a backend. A route names the backends that a request goes to. */
export class Capacity {
  private taken = 0;
  /** Counts only the places beyond the common ones. */
  private readonly takenByRoute = new Map<string, number>();

  /** While it is not, a request needs no route. */
  get isScarce(): boolean {
    return this.taken >= COMMON_PLACES;
  }

  admits(route: string): boolean {
    return this.taken < MAX_PLACES && (this.takenByRoute.get(route) ?? 0) < PLACES_PER_ROUTE;
  }

  holdUntil(finished: Promise<unknown>, { varbinds }: Pdu, route: string | undefined): void {
    const places = Math.ceil(varbinds.reduce((bytes, varbind) => bytes + varbindSize(varbind), 1) / BYTES_PER_PLACE);
    this.change(route, places);
    void finished.then(() => this.change(route, -places));
  }

  private change(route: string | undefined, places: number): void {
    this.taken += places;
    if (route === undefined) return;
    const taken = (this.takenByRoute.get(route) ?? 0) + places;
    if (taken > 0) this.takenByRoute.set(route, taken);
    else this.takenByRoute.delete(route);
  }
}
