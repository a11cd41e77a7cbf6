import { agentxErrorName } from '../../../protocol/agentx/pdu.js';
import { uptimeVarbind } from '../../../protocol/snmp/notification.js';
import type { LinkFactory, Release } from '../../sdk/links/link.js';
import { formatRegion } from '../../shared/region.js';
import type { MasterServices } from '../agentx/services.js';

/** For a subagent on the master's own thread: its tree is the backend. */
export function inlineLink(
  { registry, capabilities, indexes, notify, uptime }: MasterServices,
  persist?: () => Promise<void>,
  beforeSet?: (transactionId: number) => void,
): LinkFactory {
  return (tree) => {
    tree.persist = persist;
    if (beforeSet) {
      const test = tree.test.bind(tree);
      tree.test = (request, varbinds) => {
        beforeSet(request.transactionId);
        return test(request, varbinds);
      };
    }
    const held = new Set<Release>();
    const hold = (release: Release): Release => {
      held.add(release);
      return () => {
        if (held.delete(release)) release();
      };
    };
    return {
      register(spec, label) {
        const region = { ...spec, backend: tree };
        const refusal = registry.add(region);
        if (!refusal) return hold(() => registry.remove(region));
        const why =
          refusal.reason === 'duplicate' ? `${refusal.owner.backend.label} has it` : 'too many ranges overlap';
        throw new Error(`cannot register ${label} (${formatRegion(spec)}): ${why}`);
      },
      addCapability(context, id, description) {
        const capability = capabilities.add(context, id, description);
        return hold(() => capabilities.remove(capability));
      },
      async allocateIndex(context, choice, varbind) {
        const { error, varbinds = [] } = indexes.allocate(tree, context, choice, [varbind]);
        if (error) throw new Error(agentxErrorName(error));
        return { value: varbinds[0]!.value, release: hold(() => indexes.deallocate(tree, context, varbinds)) };
      },
      notify: async (context, varbinds) => notify(context, [uptimeVarbind(uptime()), ...varbinds]),
      uptime,
      settled: async () => {},
      async close() {
        for (const release of held) release();
        held.clear();
        indexes.releaseAll(tree);
      },
    };
  };
}
