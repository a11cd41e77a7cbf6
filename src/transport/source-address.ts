import type { Socket } from 'node:dgram';
import { once } from 'node:events';
import { parseIpAddress } from '../../protocol/ip-address.js';
import type { Address } from './address.js';
import { resolveHost } from './resolve-host.js';
import { bindUdp, plainAddress } from './udp-socket.js';

/** The IPv4 address that this host sends from to reach `peer`, or else 0.0.0.0. It sends nothing, and never rejects. */
export async function ipv4SourceFor(peer: Address, chosenHost?: string): Promise<Uint8Array> {
  const none = new Uint8Array(4);
  if (peer.transport === 'unix' || peer.family === 6) return none;
  let socket: Socket | undefined;
  try {
    const { host } = await resolveHost({ ...peer, host: chosenHost ?? peer.host });
    socket = await bindUdp({ ...peer, host: '0.0.0.0', port: 0 });
    await Promise.all([once(socket, 'connect'), socket.connect(peer.port, host)]);
    return parseIpAddress(chosenHost ? host : plainAddress(socket.address().address)) ?? none;
  } catch {
    return none;
  } finally {
    socket?.close();
  }
}
