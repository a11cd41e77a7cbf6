/** The manager that a message came from. */
export interface Peer {
  readonly transport: 'udp' | 'tcp' | 'unix';
  /** An IPv4 or IPv6 address (never IPv4-mapped), or for a Unix socket the path that it connected to. */
  readonly address: string;
  readonly port: number;
  /** The largest message that can be sent back. */
  readonly maxMessageSize: number;
  /** Never throws: a reply that cannot be delivered is dropped. */
  reply(message: Uint8Array): void;
}

/** Takes one whole SNMP message, and may keep its bytes. */
export type MessageHandler = (message: Uint8Array, peer: Peer) => void;
