import type { Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { type Backend, BackendGone, RequestError } from '../../shared/backend.js';
import type { Registry } from '../dispatch/registry.js';

/** Below anything that a subagent registers by default, and above a reservation. */
const PRIORITY = 254;

/** Holds the subtrees for an inline MIB that is not loaded yet. */
export function serveOnDemand(registry: Registry, roots: readonly Oid[], start: () => Promise<unknown>): void {
  let starting: Promise<unknown> | undefined;
  // Left in place after a failure, the regions would end every walk that reaches them.
  const started = (): Promise<unknown> =>
    (starting ??= start().finally(() => regions.forEach((region) => registry.remove(region))));
  const askAgain = async (): Promise<never> => {
    await started();
    throw new BackendGone();
  };
  const backend: Backend = {
    label: 'the master (not loaded yet)',
    get: askAgain,
    next: askAgain,
    async test(request, varbinds) {
      await started();
      const owner = registry.owner(request.context, varbinds[0]!.name);
      if (!owner) throw new RequestError(ErrorStatus.notWritable);
      return owner.backend.test(request, varbinds);
    },
  };
  const whole = { context: '', rangeSubid: 0, upperBound: 0, instance: false, timeoutSeconds: 0 };
  const regions = roots.map((subtree) => ({ ...whole, subtree, priority: PRIORITY, backend }));
  for (const region of regions) registry.add(region);
}
