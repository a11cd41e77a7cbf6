import type { LookupAddress } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { readFile } from 'node:fs/promises';
import { errorCode } from '../util/errors.js';
import type { Address } from './address.js';
import { ipVersion } from './ip-version.js';

const PATIENCE_MS = 100;
const PROBE_TIMEOUT_MS = 1000;

let lastTurn: Promise<unknown> = Promise.resolve();

/** The same address, with a host name replaced by the first IP address that it has in the address's family. */
export async function resolveHost<A extends Address>(address: A): Promise<A> {
  if (address.transport === 'unix' || ipVersion(address.host)) return address;
  return { ...address, host: (await lookUpInTurn(address.host, address.family)).address };
}

/**
 * Node runs two look-ups at a time, and one that hangs cannot be cancelled. So they take turns, which leaves the second
 * place to a name that has waited and shows that it will not hang.
 */
function lookUpInTurn(host: string, family: 4 | 6): Promise<LookupAddress> {
  return new Promise((resolve) => {
    let hasStarted = false;
    const start = async (): Promise<void> => {
      if (hasStarted) return;
      hasStarted = true;
      clearTimeout(timer);
      const found = lookup(host, { family });
      resolve(found);
      await found.catch(() => {});
    };
    const timer = setTimeout(
      () => void isQuick(host, family).then((quick) => (quick ? start() : undefined)),
      PATIENCE_MS,
    );
    lastTurn = lastTurn.then(start);
  });
}

/** Asks in ways that hold no thread. The system's look-up still gives the address, as only it knows every source. */
async function isQuick(host: string, family: 4 | 6): Promise<boolean> {
  const hosts = await readFile('/etc/hosts', 'utf8').catch(() => '');
  if (hosts.replace(/#.*/g, '').toLowerCase().split(/\s+/).includes(host)) return true;
  try {
    await new Resolver({ timeout: PROBE_TIMEOUT_MS, tries: 1 })[`resolve${family}`](host);
    return true;
  } catch (error) {
    return errorCode(error) !== 'ETIMEOUT';
  }
}
