import type { RegionSpec } from '../../protocol/agentx/pdu.js';
import { type Oid, parseOid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, NO_SUCH_OBJECT } from '../../protocol/value.js';
import { type Backend, RequestError } from '../backend.js';
import { highestArc } from '../dispatch/region.js';
import type { Registry } from '../dispatch/registry.js';

/** What only the engine may serve: AGENTX-MIB, and the MIBs of RFC 3411 to 3415 and 3584. */
const RESERVED_SUBTREES: readonly Oid[] = [
  '.1.3.6.1.2.1.74',
  ...[10, 11, 12, 13, 14, 15, 16, 18].map((module) => `.1.3.6.1.6.3.${module}`),
].map(parseOid);

/** A wider region, such as mib-2, is allowed: the engine's own are more specific and hide it. */
export function reachesIntoReserved(region: RegionSpec): boolean {
  return RESERVED_SUBTREES.some(
    (root) =>
      region.subtree.length >= root.length &&
      root.every((arc, depth) => region.subtree[depth]! <= arc && arc <= highestArc(region, depth)),
  );
}

const NOTHING: Backend = {
  label: 'the master (reserved)',
  get: (_, names) => names.map((name) => ({ name, value: NO_SUCH_OBJECT })),
  next: (_, searches) => searches.map(({ start }) => [{ name: start, value: END_OF_MIB_VIEW }]),
  test: () => Promise.reject(new RequestError(ErrorStatus.notWritable)),
};

/** Keeps a wider region from showing through the gaps between the engine's own objects. */
export function reserveSubtrees(registry: Registry): void {
  for (const subtree of RESERVED_SUBTREES) {
    const region = {
      context: '',
      subtree,
      rangeSubid: 0,
      upperBound: 0,
      priority: 255,
      instance: false,
      timeoutSeconds: 0,
    };
    registry.add({ ...region, backend: NOTHING });
  }
}
