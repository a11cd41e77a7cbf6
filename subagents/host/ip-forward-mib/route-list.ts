import { cached } from '../cached.js';
import type { Host } from '../host.js';
import { hasRoom } from '../network/tables.js';
import { andThen, Slice, type Soon } from '../slices.js';
import type { Route } from './routes.js';

/** A walk of a long list cannot afford to read it again and again, so the longer it is, the longer it is kept. */
const KEPT_MS_PER_100_ROUTES = 10;

/** Routes by rising destination, taken from the kernel only as far as somebody has asked. */
export class RouteList {
  private readonly routes: Route[] = [];
  private rest: Iterator<Route> | undefined;
  private users = 1;

  constructor(
    private readonly host: Host,
    sorted: Iterable<Route>,
  ) {
    this.rest = sorted[Symbol.iterator]();
  }

  get size(): number {
    return this.routes.length;
  }

  /** The file stays open until all have let go, its maker too. */
  hold(): this {
    this.users++;
    return this;
  }

  letGo(): void {
    if (--this.users === 0) this.stop();
  }

  /** The place of the first route whose `order` is no less. */
  async seek(order: string): Promise<number> {
    const { routes } = this;
    const slice = new Slice();
    while ((routes.at(-1)?.order ?? '') < order && this.readOne()) if (slice.isOver) await slice.giveWay();
    let [low, high] = [0, routes.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (routes[middle]!.order < order) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The routes that have the destination of the one at `start`. Empty at the end. */
  groupAt(start: number): Route[] {
    const { routes } = this;
    let end = start;
    while ((end < routes.length || this.readOne()) && routes[end]!.order === routes[start]!.order) end++;
    return routes.slice(start, end);
  }

  private readOne(): boolean {
    const { routes } = this;
    for (let next; (next = this.rest?.next()) && !next.done && hasRoom(this.host, 'a routing table', routes.length);) {
      // The kernel can step back when routes change while it is read.
      if (next.value.order < (routes.at(-1)?.order ?? '')) continue;
      routes.push(next.value);
      return true;
    }
    this.stop();
    return false;
  }

  private stop(): void {
    this.rest?.return?.();
    this.rest = undefined;
  }
}

/** The present list. Hold it before giving way. */
export function keptList(host: Host, read: () => Soon<Iterable<Route>>): () => Soon<RouteList> {
  let list: RouteList | undefined;
  const time = host.cacheTime('routes');
  return cached(
    () => (time.noteLoad(), andThen(read(), (routes) => (list = new RouteList(host, routes)))),
    () => time.lifeMs() + KEPT_MS_PER_100_ROUTES * Math.floor((list?.size ?? 0) / 100),
    () => {
      list?.letGo();
      list = undefined;
    },
  );
}
