import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { Address } from './address.js';

/** The same address, with a host name replaced by the first IP address that it has in the address's family. */
export async function resolveHost<A extends Address>(address: A): Promise<A> {
  if (address.transport === 'unix' || isIP(address.host)) return address;
  return { ...address, host: (await lookup(address.host, { family: address.family })).address };
}
