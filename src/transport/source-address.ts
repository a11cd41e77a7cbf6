import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { parseIpAddress } from '../../protocol/ip-address.js';
import type { Address } from './address.js';
import { resolveHost } from './resolve-host.js';

/** The IPv4 address that this host sends from to reach `peer`, or else 0.0.0.0. It sends nothing, and never rejects. */
export async function ipv4SourceFor(peer: Address, chosenHost?: string): Promise<Uint8Array> {
  const none = new Uint8Array(4);
  if (peer.transport === 'unix' || peer.family === 6) return none;
  const socket = createSocket('udp4');
  try {
    const { host } = await resolveHost({ ...peer, host: chosenHost ?? peer.host });
    await Promise.all([once(socket, 'connect'), socket.connect(peer.port, host)]);
    return parseIpAddress(chosenHost ? host : socket.address().address) ?? none;
  } catch {
    return none;
  } finally {
    socket.close();
  }
}
