import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { type EngineIdType, formEngineId } from '../../../../protocol/usm/engine-id.js';
import type { Logger } from '../../../log/logger.js';
import { ADDRESS_BITS, addressBits } from '../../access/network.js';
import type { UsmConfig } from './settings.js';

const RANDOM_OCTETS = 12;

export function newEngineId({ engineIdType, engineIdInterface }: UsmConfig, log: Logger): Uint8Array {
  if (engineIdType) {
    const address = findAddress(engineIdType, engineIdInterface);
    if (address) return formEngineId(engineIdType, Buffer.from(address, 'hex'));
    log.warn('no interface has the address that engineIDType and engineIDNic ask for, so the engine ID is random');
  }
  return formEngineId('octets', randomBytes(RANDOM_OCTETS));
}

/** In hexadecimal. */
function findAddress(type: EngineIdType, onlyInterface: string | undefined): string | undefined {
  const addresses = Object.entries(networkInterfaces())
    .flatMap(([name, entries]) => (name === (onlyInterface ?? name) ? (entries ?? []) : []))
    .filter(({ internal }) => !internal);
  if (type === 'mac') return addresses.map(({ mac }) => mac.replaceAll(':', '')).find((mac) => /[^0]/.test(mac));
  const found = addresses.find(({ family }) => family.toLowerCase() === type);
  const digits = ADDRESS_BITS[type] / 4;
  return found && addressBits(found.address).toString(16).padStart(digits, '0');
}
