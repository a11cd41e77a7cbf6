import type { Socket } from 'node:net';
import { TlsConnector } from '../transport/tls/connector.js';
import { reasonOf } from '../transport/tls/endpoint.js';
import type { ClientCounter, TlsOptions } from '../transport/tls/options.js';

const FAREWELL_MS = 1000;

export interface Stream {
  readonly socket: Socket;
  close(): void;
  /** Why the connection has ended, given its error if it had one. */
  explain(error: Error): Error;
}

/** Connects only if the options are sound, and resolves once the peer has been verified. */
export async function openTls(
  connect: () => Promise<Socket>,
  host: string,
  options: TlsOptions | undefined,
  signal: AbortSignal | undefined,
  count: (counter: ClientCounter) => void = () => {},
): Promise<Stream> {
  count('snmpTlstmSessionOpens');
  try {
    if (!options) throw new Error('there is no certificate to connect with');
    const connector = TlsConnector.for(options);
    const socket = await connector.secure(await connect(), host, signal, count);
    return {
      socket,
      // Closing at once, with the peer's last records unread, would reset the connection and could lose a trap.
      close() {
        count('snmpTlstmSessionClientCloses');
        if (socket.destroyed) return;
        const timer = setTimeout(() => socket.destroy(), FAREWELL_MS);
        socket.once('close', () => clearTimeout(timer)).end();
      },
      // A server judges our certificate after the handshake is over for us.
      explain: (cause) =>
        socket.bytesRead > 0
          ? cause
          : new Error(`${reasonOf(cause)}; if it refuses our certificate, its log says why`, { cause }),
    };
  } catch (error) {
    count('snmpTlstmSessionOpenErrors');
    throw error;
  }
}
