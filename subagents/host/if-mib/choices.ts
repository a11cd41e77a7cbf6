import type { Host } from '../host.js';
import type { Link } from '../network/links.js';
import type { StoredInterface } from '../settings.js';

const MAX_ABSENT = 1024;

export type Choice = Omit<StoredInterface, 'id'>;

/** What managers have set in ifXTable. It goes by name, as an interface can have another index after a reboot. */
export class Choices {
  /** The one changed longest ago comes first. */
  private byId: ReadonlyMap<StoredInterface['id'], Choice>;

  constructor(private readonly host: Host) {
    this.byId = new Map(host.stored.interfaces?.map(({ id, ...choice }) => [id, choice]));
  }

  of(name: string): Choice | undefined {
    return this.byId.get(name);
  }

  /** snmpd stored them by index. They go to the interfaces that have those indexes now. */
  nameInherited(links: readonly Link[]): void {
    if (![...this.byId.keys()].some((id) => typeof id === 'number')) return;
    const names = new Map(links.map(({ index, name }) => [index, name]));
    this.byId = new Map(
      [...this.byId].flatMap(([id, choice]) => {
        const name = typeof id === 'number' ? names.get(id) : id;
        return name === undefined ? [] : [[name, choice]];
      }),
    );
    this.host.store({ interfaces: toStored(this.byId) });
  }

  /** Takes effect once it is on disk. */
  async replace(name: string, choice: Choice | undefined, links: readonly Link[]): Promise<void> {
    const next = new Map(this.byId);
    next.delete(name);
    if (choice && (choice.aliasHex !== undefined || choice.isSilent)) next.set(name, choice);
    const present = new Set<StoredInterface['id']>(links.map((link) => link.name));
    for (const id of [...next.keys()].filter((each) => !present.has(each)).slice(0, -MAX_ABSENT)) next.delete(id);
    await this.host.save({ interfaces: toStored(next) });
    this.byId = next;
  }
}

export const choicesOf = (host: Host): Choices => new Choices(host);

function toStored(byId: ReadonlyMap<StoredInterface['id'], Choice>): StoredInterface[] {
  return Array.from(byId, ([id, choice]) => ({ id, ...choice }));
}
