import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import type { SessionSettings } from '../../client/settings.js';
import { type IpAddress, usesTls } from '../../transport/address.js';
import { UserError } from '../../util/errors.js';

/**
 * The settings that reach the trial as the given ones reach snmpd: by the same transport, and from the same address,
 * as access depends on both.
 */
export async function settingsForTrial(beside: SessionSettings, folder: string): Promise<SessionSettings> {
  const { address, security } = beside;
  if (usesTls(address)) throw new UserError('a trial has no TLS listener; compare over UDP or TCP');
  // The trial may have another engine ID, and has another clock.
  const settings = {
    ...beside,
    security: 'userName' in security ? { ...security, engineId: undefined, clock: undefined } : security,
  };
  if (address.transport === 'unix') return { ...settings, address: { transport: 'unix', path: join(folder, 'snmp') } };
  const { transport, family } = address;
  const loopback = { transport, family, host: family === 4 ? '127.0.0.1' : '::1', port: 0 };
  return {
    ...settings,
    address: { ...loopback, port: await sparePort(loopback) },
    source: { host: beside.source?.host ?? (await sourceTowards(address)), port: 0 },
  };
}

async function sparePort({ transport, family, host }: IpAddress): Promise<number> {
  const socket = transport === 'udp' ? createSocket(`udp${family}`).bind(0, host) : createServer().listen(0, host);
  await once(socket, 'listening');
  const { port } = socket.address() as AddressInfo;
  await new Promise((resolve) => socket.close(() => resolve(undefined)));
  return port;
}

/** Connecting a UDP socket sends nothing, and has the kernel choose. */
async function sourceTowards({ family, host, port }: IpAddress): Promise<string> {
  const socket = createSocket(`udp${family}`);
  try {
    socket.connect(port, host);
    await once(socket, 'connect');
    return socket.address().address;
  } finally {
    socket.close();
  }
}
