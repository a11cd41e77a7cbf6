import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** Traps and informs, and the MIBs of their targets. */
export const notify: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  async verify({ notify, tls, daemon }, report) {
    if (!tls.isUsed || daemon.isSubagent) return;
    const { withCertificates } = await import('../../daemon/arguments/tls-peers.js');
    return { notify: { ...notify, sinks: await withCertificates(notify.sinks, tls, report) } };
  },
  start: async (core, config) => (await import('./part.js')).notifyPart(core, config),
};
