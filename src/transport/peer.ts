/** The manager that a message came from. */
export interface Peer {
  readonly transport: 'udp' | 'tcp' | 'unix';
  /** An IPv4 or IPv6 address (never IPv4-mapped), or for a Unix socket the path that it connected to. */
  readonly address: string;
  readonly port: number;
  /** The largest message that can be sent back. */
  readonly maxMessageSize: number;
  /** Present over TLS. */
  readonly secure?: SecureSession | undefined;
  /** Never throws: a reply that cannot be delivered is dropped. */
  reply(message: Uint8Array): void;
}

/** What a transport knows of a peer that has proved who it is (RFC 5590 §5.2). */
export interface SecureSession {
  readonly securityName: string;
  received(): void;
  replyLost(): void;
}

/** As much of a socket as a connection needs, so that it may be another thread's. */
export interface StreamSocket {
  readonly remoteAddress?: string | undefined;
  readonly remotePort?: number | undefined;
  readonly destroyed: boolean;
  readonly writable: boolean;
  readonly writableLength: number;
  readonly writableNeedDrain: boolean;
  readonly readableEnded: boolean;
  readonly readableLength: number;
  allowHalfOpen: boolean;
  on(event: 'data', listener: (chunk: Buffer) => void): unknown;
  on(event: 'end' | 'close', listener: () => void): unknown;
  once(event: 'readable' | 'drain' | 'close', listener: () => void): unknown;
  write(bytes: Uint8Array, done?: () => void): unknown;
  end(done?: () => void): unknown;
  pause(): unknown;
  resume(): unknown;
  destroy(): unknown;
}

export type OnSecured = (socket: StreamSocket, session: SecureSession) => void;

/** Takes over a new connection. It closes one whose peer it refuses. */
export type Handshake = (socket: StreamSocket, onSecured: OnSecured) => void;

/** Takes one whole SNMP message, and may keep its bytes. */
export type MessageHandler = (message: Uint8Array, peer: Peer) => void;
