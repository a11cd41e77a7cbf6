import type { InheritedSocket } from '../transport/activation.js';
import { type Address, AGENTX_DEFAULTS, overlap } from '../transport/address.js';
import type { Config } from './settings/config.js';

/** A unit gives all of its sockets one name, so where that is neither agentx nor snmp, the address has to tell. */
export function isForAgentx({ name, address }: InheritedSocket, { agentx, listen }: Config): boolean {
  const isAmong = (addresses: readonly Address[]): boolean => addresses.some((other) => overlap(address, other));
  if (address.transport === 'udp') return false;
  if (/^(agentx|snmp)$/i.test(name)) return /^agentx$/i.test(name);
  if (isAmong(listen.addresses)) return false;
  return address.transport === 'unix' || address.port === AGENTX_DEFAULTS.port || isAmong(agentx.addresses);
}
