import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** SNMP over TLS: the listeners' side, the Transport Security Model, and the MIBs of both. */
export const tls: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  async verify(config, report) {
    if (!config.tls.isUsed || config.daemon.isSubagent) return;
    return { tlsFiles: await (await import('./files.js')).readTlsFiles(config, report) };
  },
  check: async ({ tlsFiles }) => tlsFiles && (await import('./inventory.js')).summarize(tlsFiles),
  isUsed: ({ tls }) => tls.isUsed,
  start: async (core) => (await import('./part.js')).tlsPart(core),
};
