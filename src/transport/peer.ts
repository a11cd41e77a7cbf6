import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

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

/** A connection's plain text. */
export type PlainStream = Duplex & Partial<Pick<Socket, 'remoteAddress' | 'remotePort'>>;

export type OnSecured = (socket: PlainStream, session: SecureSession) => void;

/** Takes over a new connection. It closes one whose peer it refuses. */
export type Handshake = (socket: Socket, onSecured: OnSecured) => void;

/** Takes one whole SNMP message, and may keep its bytes. */
export type MessageHandler = (message: Uint8Array, peer: Peer) => void;
