import type { Logger } from '../log/logger.js';
import type { InheritedSocket } from './activation.js';
import { type Address, formatAddress, isLocalOnly, overlap } from './address.js';
import { socketUnitRemedy } from './listen-error.js';

/** Whether to bind a configured address. It logs why not, unless systemd has opened that very address. */
export function isOursToOpen(address: Address, inherited: readonly InheritedSocket[], log: Logger): boolean {
  const plain = address.transport === 'tcp' ? { ...address, tls: undefined } : address;
  if (inherited.flatMap(addressesOf).map(formatAddress).includes(formatAddress(plain))) return false;
  const objection = objectionTo(address, inherited);
  if (objection) log.warn(objection);
  return !objection;
}

function addressesOf({ address, isDualStack }: InheritedSocket): Address[] {
  return isDualStack && address.transport !== 'unix'
    ? [address, { ...address, family: 4, host: '0.0.0.0' }]
    : [address];
}

function objectionTo(address: Address, inherited: readonly InheritedSocket[]): string | undefined {
  const name = formatAddress(address);
  const rival = inherited.find((socket) => addressesOf(socket).some((one) => overlap(one, address)));
  if (rival)
    return `systemd's socket ${formatAddress(rival.address)} takes the place of ${name}; make the socket unit and the configuration agree`;
  if (address.transport === 'tcp' && address.device)
    return `not listening on ${name}, as only systemd can bind TCP to an interface; ${socketUnitRemedy(address)}`;
  const confined = inherited.find(isConfined);
  if (confined && !isLocalOnly(address))
    return `not listening on ${name}, as it would bypass the limits that the socket unit sets on ${formatAddress(confined.address)}; move it from the configuration to that unit`;
  return undefined;
}

function isConfined({ address, isFiltered, isForeign }: InheritedSocket): boolean {
  return address.transport !== 'unix' && Boolean(address.device || isFiltered || isForeign);
}
