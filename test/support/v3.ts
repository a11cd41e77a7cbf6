import type { TestDaemon } from './daemon.js';

export const ENGINE_ID = '.1.3.6.1.6.3.10.2.1.1.0';
export const ENGINE_BOOTS = '.1.3.6.1.6.3.10.2.1.2.0';
export const ENGINE_TIME = '.1.3.6.1.6.3.10.2.1.3.0';
/** What a request that is let in reads from `ping`. */
export const WELCOME = 'INTEGER: 65507';

/** Net-SNMP's tools as an SNMPv3 user with one passphrase for both purposes. */
export function asUser(
  agent: Pick<TestDaemon, 'snmp'>,
  name: string,
  passphrase: string,
  auth = 'SHA-256',
  priv = 'AES',
) {
  const flags = ['-v3', '-l', 'authPriv', '-u', name, '-a', auth, '-A', passphrase, '-x', priv, '-X', passphrase];
  return agent.snmp.with(...flags);
}

export const ping = (tools: TestDaemon['snmp']) => tools.value('.1.3.6.1.6.3.10.2.1.4.0');

/** The octets of a Hex-STRING as the tools print it. */
export const hexOf = (printed: string) => printed.replace(/Hex-STRING:|\s/g, '').toLowerCase();
