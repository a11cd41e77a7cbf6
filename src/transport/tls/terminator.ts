/** The cryptography of a listener's connections. It judges nobody. */

import { EventEmitter } from 'node:events';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import { errorCode } from '../../util/errors.js';
import type { Address } from '../address.js';
import type { StreamSocket } from '../peer.js';
import type { Listener } from '../udp-listener.js';
import { type Endpoint, reasonOf, type Shown, shownBy } from './endpoint.js';
import type { TlsVersion } from './options.js';

const OLD_VERSION = "its version of TLS is not allowed; Net-SNMP 5.9.3's needs tlsMinVersion tls1";

export type Settings = Endpoint['settings'];

export interface Facts {
  readonly version: TlsVersion;
  /** Absent if it cannot be read. */
  readonly shown?: Shown;
}

/** Neither is called for a peer that just leaves. */
export interface Outcome {
  secured(plain: StreamSocket, facts: Facts): void;
  failed(reason: string): void;
}

export interface Terminator {
  /** While it is, no handshake should start. */
  readonly isBusy: boolean;
  start(socket: StreamSocket, settings: Settings, outcome: Outcome): void;
}

/** One that has listening sockets of its own. */
export interface ListeningTerminator extends Terminator {
  /** Throws a ListenError. */
  listen(address: Address, owner: Owner): Promise<Listener>;
  /** Closes its sockets and frees what it holds, until it is next used. */
  release(): Promise<void>;
}

export interface Owner {
  accept(socket: StreamSocket): void;
  /** The listening socket has closed without being asked to. */
  lost(): void;
}

/** Works on the caller's thread, and so takes only sockets of that thread. */
export class LocalTerminator implements Terminator {
  readonly isBusy = false;
  private last: { readonly settings: Settings; readonly server: Server } | undefined;

  start(wire: StreamSocket, settings: Settings, outcome: Outcome): void {
    // A certificate may be known by its fingerprint alone, so the verdict is not left to OpenSSL.
    if (this.last?.settings !== settings)
      this.last = { settings, server: createServer({ ...settings, requestCert: true, rejectUnauthorized: false }) };
    const { server } = this.last;
    // A server's events do not tell which stream they are about, so each stream gets a view of it with its own `emit`.
    const view = Object.create(server) as { emit(event: string, ...values: unknown[]): void };
    view.emit = (event, first, second) => {
      if (event === 'secureConnection') succeed(first as TLSSocket, outcome);
      else if (event === 'tlsClientError') fail(first, second as TLSSocket, outcome);
    };
    EventEmitter.prototype.emit.call(view, 'connection', wire);
  }
}

function succeed(socket: TLSSocket, outcome: Outcome): void {
  socket.on('error', () => socket.destroy());
  let shown: Shown | undefined;
  try {
    shown = shownBy(socket);
  } catch {
    // The peer is refused for the lack of it.
  }
  outcome.secured(socket, { version: socket.getProtocol() as TlsVersion, shown });
}

function fail(error: unknown, socket: TLSSocket, outcome: Outcome): void {
  const code = errorCode(error);
  if (code === 'ERR_SSL_UNSUPPORTED_PROTOCOL') outcome.failed(OLD_VERSION);
  else if (code?.startsWith('ERR_SSL')) outcome.failed(`the handshake failed: ${reasonOf(error)}`);
  socket.destroy();
}
