import { configurationFolders } from '../../config/search-path.js';
import { CertificateStore } from '../../transport/tls/store.js';
import type { TlsLines } from './tls.js';

/** The name of the daemon's certificate where no line gives one, as under snmpd. */
export const USUAL_CERTIFICATE = 'snmpd';

/** It looks beside the files that have the lines, and then along the search path. */
export function storeFor({ folders, extraSubfolder }: TlsLines, base = folders[0] ?? '.'): CertificateStore {
  return new CertificateStore(base, [...folders, ...configurationFolders()], extraSubfolder?.value);
}
