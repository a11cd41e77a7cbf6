import type { Host } from '../host.js';
import { IFF_PROMISC, listLinks } from '../network/ip-links.js';
import { type Link, servedLinks } from '../network/links.js';
import { mapInSlices, type Soon } from '../slices.js';

const ASK_AGAIN_MS = 15 * 60_000;

/**
 * As under snmpd, ifPromiscuousMode tells whether somebody has switched the mode on. /sys shows it for the port of a
 * bridge and during a capture too, and only `ip` can tell which it is. As that costs a process, it is asked when an
 * interface is newly promiscuous, and seldom after that.
 */
export class Promiscuity {
  /** Of the interfaces that /sys shows as promiscuous. */
  private known = new Map<number, boolean>();
  private askedAt = 0;
  private readonly ask: () => Promise<void>;

  constructor(private readonly host: Host) {
    this.ask = host.cached(() => this.read());
  }

  of(link: Link): Soon<boolean | undefined> {
    const isPromiscuous = link.isPromiscuous();
    if (!isPromiscuous) {
      this.known.delete(link.index);
      return isPromiscuous;
    }
    const known = this.known.get(link.index);
    if (known !== undefined && performance.now() - this.askedAt < ASK_AGAIN_MS) return known;
    return this.ask().then(() => this.known.get(link.index) ?? true);
  }

  private async read(): Promise<void> {
    const links = await mapInSlices(await this.host.shared(servedLinks)(), (link) =>
      link.isPromiscuous() ? link : undefined,
    );
    const listed = await listLinks(this.host, 'ifPromiscuousMode is true for the ports of bridges too');
    const isSwitchedOn = (name: string): boolean => (Number(listed?.get(name)?.flags ?? -1) & IFF_PROMISC) !== 0;
    this.known = new Map(links.map(({ index, name }) => [index, isSwitchedOn(name)]));
    this.askedAt = performance.now();
  }
}
