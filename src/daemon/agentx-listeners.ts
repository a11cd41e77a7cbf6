import type { Socket } from 'node:net';
import type { Remote } from '../agentx/connection.js';
import type { AgentxConfig } from '../config/sections/agentx.js';
import type { Logger } from '../log/logger.js';
import { type Address, formatAddress, isLocalOnly } from '../transport/address.js';
import { listenStream, type StreamServer } from '../transport/stream-server.js';

/** A change of sockets that is ready, and can still be called off. */
export interface PendingChange {
  confirm(): Promise<void>;
  cancel(): Promise<void>;
}

/** The sockets that subagents reach us on. */
export class AgentxListeners {
  private servers = new Map<string, StreamServer>();

  constructor(
    private readonly accept: (socket: Socket, remote: Remote) => void,
    private readonly log: Logger,
  ) {}

  get addresses(): string[] {
    return [...this.servers.keys()];
  }

  /** Opens the sockets that are new. Those no longer wanted are closed on `confirm`; their sessions stay. */
  async open(config: AgentxConfig): Promise<PendingChange> {
    const previous = this.servers;
    const wanted = new Map<string, StreamServer>();
    const cancel = (): Promise<void> => closeThoseNotIn(wanted, previous);
    try {
      for (const address of config.enabled ? config.addresses : []) {
        const name = formatAddress(address);
        wanted.set(name, previous.get(name) ?? (await this.listen(address, config)));
      }
    } catch (error) {
      await cancel();
      throw error;
    }
    const confirm = async (): Promise<void> => {
      this.servers = wanted;
      await closeThoseNotIn(previous, wanted);
      for (const [name, server] of wanted) {
        if (previous.has(name))
          await server.setPermissions(config.permissions).catch((error: Error) => this.log.warn(error.message));
      }
    };
    return { confirm, cancel };
  }

  close(): Promise<void> {
    return closeThoseNotIn(this.servers, new Map());
  }

  private async listen(address: Address, { permissions }: AgentxConfig): Promise<StreamServer> {
    const server = await listenStream(address, { permissions, log: this.log }, (socket) => {
      const { remoteAddress = '', remotePort = 0 } = socket;
      this.accept(
        socket,
        address.transport === 'unix'
          ? { transport: 'unix' }
          : { transport: 'tcp', address: remoteAddress, port: remotePort },
      );
    });
    if (!isLocalOnly(address)) {
      this.log.warn(
        `AgentX has no authentication, so whoever can reach ${formatAddress(address)} can serve and hide objects; ` +
          'use a Unix socket or a loopback address',
      );
    }
    return server;
  }
}

async function closeThoseNotIn(
  servers: ReadonlyMap<string, StreamServer>,
  kept: ReadonlyMap<string, StreamServer>,
): Promise<void> {
  for (const [name, server] of servers) if (!kept.has(name)) await server.close();
}
