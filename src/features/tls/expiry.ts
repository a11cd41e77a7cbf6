import { formatTime } from '../../transport/tls/certificate.js';
import type { Origin } from '../../util/origin.js';

const DAY_MS = 86_400_000;
const CERTIFICATE_NOTICE_MS = 30 * DAY_MS;
/** Lists are renewed every few days. */
const LIST_NOTICE_MS = DAY_MS;

/** A certificate or a revocation list that the configuration names. */
export interface Holding {
  readonly origin: Origin;
  readonly role: 'ours' | 'trusted' | 'mapped' | 'revocations';
  readonly name: string;
  readonly file: string;
  readonly fingerprint?: string;
  readonly expiresAt: number;
}

export function expiryState({ role, expiresAt }: Holding): 'valid' | 'expires soon' | 'expired' {
  const left = expiresAt - Date.now();
  if (left < 0) return 'expired';
  return left < (role === 'revocations' ? LIST_NOTICE_MS : CERTIFICATE_NOTICE_MS) ? 'expires soon' : 'valid';
}

export function expiryWarning(holding: Holding): string | undefined {
  const state = expiryState(holding);
  if (state === 'valid') return undefined;
  const { role, name, file, expiresAt } = holding;
  const subject = `${role === 'revocations' ? 'the revocation list of' : 'the certificate'} ${name} in ${file}`;
  const event = `${state === 'expired' ? 'expired' : 'expires'} at ${formatTime(expiresAt)}`;
  return `${subject} ${event}, and from then on the connections that need it are refused; renew it and reload`;
}
