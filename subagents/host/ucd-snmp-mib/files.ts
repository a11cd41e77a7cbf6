import type { Agent, Row } from 'agentxd';
import { fileTable } from '../../../mibs/ucd-snmp-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import type { FileCheck } from '../settings.js';
import { capped, toHostText } from '../system/common.js';
import { proberOf } from '../system/prober.js';
import { errorFlag } from './error-flag.js';

export function serveFileChecks(agent: Agent, host: Host): void {
  host.table(agent, fileTable, () =>
    Promise.all(host.settings.system.files.map((check, at) => fileRow(host, check, at + 1))),
  );
}

async function fileRow(host: Host, { path, maxKib = -1 }: FileCheck, index: number): Promise<Row<typeof fileTable>> {
  const name = toHostText(path);
  const { value, failure } = await proberOf(host).probe('size', name);
  // A log that has been rotated away takes no space, and is not too large.
  const bytes = failure === 'ENOENT' ? 0 : value;
  const known = { fileIndex: index, fileName: octets(name), fileMax: maxKib };
  if (bytes === undefined) return known;
  const size = Math.floor(bytes / 1024);
  const message = maxKib >= 0 && size > maxKib ? `${name}: size exceeds ${maxKib}kb (= ${size}kb)` : '';
  return { ...known, fileSize: capped(size), fileErrorFlag: errorFlag(message), fileErrorMsg: octets(message) };
}
