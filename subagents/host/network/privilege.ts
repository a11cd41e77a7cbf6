import { SetError } from 'agentxd';
import type { Host } from '../host.js';

const CAP_NET_ADMIN = 1 << 12;

export const NEEDS_NET_ADMIN =
  'agentxd lacks CAP_NET_ADMIN; to allow it, copy the drop-in network-sets.conf (in /usr/share/agentxd, or the ' +
  "package's systemd folder) to /etc/systemd/system/agentxd.service.d/, reload systemd and restart agentxd";

/** Logs the cause once. No value could be set, which RFC 3416 §4.2.5 answers with notWritable. */
export function refusal(host: Host, object: string, cause: string): SetError {
  host.warnOnce(`a Set of ${object} is refused: ${cause}`);
  return new SetError('notWritable', { column: object });
}

export function hasNetAdmin({ files }: Host): boolean {
  const lowBits = /^CapEff:\s*[\da-f]*([\da-f]{4})$/m.exec(files.text('/proc/self/status') ?? '')?.[1];
  return (parseInt(lowBits ?? '0', 16) & CAP_NET_ADMIN) !== 0;
}
