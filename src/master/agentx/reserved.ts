import type { RegionSpec } from '../../../protocol/agentx/pdu.js';
import { isWithin, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, NO_SUCH_OBJECT } from '../../../protocol/value.js';
import { type Backend, RequestError } from '../../shared/backend.js';
import { highestArc } from '../../shared/region.js';
import type { Registry } from '../dispatch/registry.js';

const NOTHING: Backend = {
  label: 'the master (reserved)',
  get: (_, names) => names.map((name) => ({ name, value: NO_SUCH_OBJECT })),
  next: (_, searches) => searches.map(({ start }) => [{ name: start, value: END_OF_MIB_VIEW }]),
  test: () => Promise.reject(new RequestError(ErrorStatus.notWritable)),
};

/** The subtrees of the default context that only the master itself may serve. */
export class Reserved {
  private readonly roots: Oid[] = [];

  constructor(private readonly registry: Registry) {}

  /** Reserves it if something is served in it. That also keeps a wider region from showing through its gaps. */
  addIfServed(subtree: Oid): void {
    const first = this.registry.segmentFrom('', subtree);
    if (!first || !isWithin(first.region.subtree, subtree)) return;
    this.roots.push(subtree);
    const place = { context: '', subtree, rangeSubid: 0, upperBound: 0, instance: false };
    this.registry.add({ ...place, priority: 255, timeoutSeconds: 0, backend: NOTHING });
  }

  /** A wider region, such as mib-2, is allowed: the master's own are more specific and hide it. */
  isReachedBy(region: RegionSpec): boolean {
    return (
      region.context === '' &&
      this.roots.some(
        (root) =>
          region.subtree.length >= root.length &&
          root.every((arc, depth) => region.subtree[depth]! <= arc && arc <= highestArc(region, depth)),
      )
    );
  }
}
