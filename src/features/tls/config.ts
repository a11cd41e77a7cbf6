import { tlsSection } from '../../daemon/arguments/tls.js';
import type { ConfigWith } from '../../daemon/feature.js';
import type { TlsFiles } from './files.js';

export const SECTIONS = { tls: tlsSection };

export type Config = ConfigWith<typeof SECTIONS> & {
  /** Read with the configuration, while the daemon may still be root. */
  readonly tlsFiles?: TlsFiles;
};
