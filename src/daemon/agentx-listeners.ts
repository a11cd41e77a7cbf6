import type { Socket } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../log/logger.js';
import type { Remote } from '../master/agentx/connection.js';
import type { InheritedSocket } from '../transport/activation.js';
import { type Address, formatAddress, isLocalOnly } from '../transport/address.js';
import { resolveListener } from '../transport/snmp-listeners.js';
import type { SocketPermissions } from '../transport/socket-file.js';
import { obstacleToGroup } from '../transport/socket-reach.js';
import { listenStream, type StreamOptions, type StreamServer } from '../transport/stream-server.js';
import { isOursToOpen } from '../transport/unit-rules.js';
import type { AgentxConfig } from './settings/agentx.js';

/** A change of sockets that is ready, and can still be called off. */
export interface PendingChange {
  confirm(): Promise<void>;
  cancel(): Promise<void>;
}

/** The sockets that subagents reach us on. */
export class AgentxListeners {
  private servers = new Map<string, StreamServer>();
  private readonly inherited: (InheritedSocket & { readonly server: StreamServer })[] = [];
  private permissions: AgentxConfig['permissions'];

  constructor(
    private readonly accept: (socket: Socket, remote: Remote) => void,
    private readonly log: Logger,
  ) {}

  status(): { address: string; state: 'listening' | 'inherited' }[] {
    return [
      ...this.inherited.map(({ address }) => ({ address: formatAddress(address), state: 'inherited' as const })),
      ...[...this.servers.keys()].map((address) => ({ address, state: 'listening' as const })),
    ];
  }

  /** Serves sockets from systemd until `close`, whatever the configuration says. Call it first. */
  async adopt(sockets: readonly InheritedSocket[]): Promise<void> {
    for (const socket of sockets)
      this.inherited.push({ ...socket, server: await this.listen(socket.address, { fd: socket.fd }) });
  }

  /** Opens the sockets that are new. Those no longer wanted are closed on `confirm`; their sessions stay. */
  async open(config: AgentxConfig): Promise<PendingChange> {
    const previous = this.servers;
    const wanted = new Map<string, StreamServer>();
    const cancel = (): Promise<void> => closeThoseNotIn(wanted, previous);
    try {
      for (const address of config.enabled ? config.addresses : []) {
        // An address with no origin is the default, which a socket from systemd replaces.
        if (
          this.inherited.length > 0 &&
          !(address.origin && isOursToOpen(await resolveListener(address), this.inherited, this.log))
        )
          continue;
        const name = formatAddress(address);
        wanted.set(name, previous.get(name) ?? (await this.listen(address, { permissions: config.permissions })));
      }
    } catch (error) {
      await cancel();
      throw error;
    }
    const confirm = async (): Promise<void> => {
      const isUnchanged = isDeepStrictEqual({ ...this.permissions, origin: 0 }, { ...config.permissions, origin: 0 });
      this.permissions = config.permissions;
      this.servers = wanted;
      await closeThoseNotIn(previous, wanted);
      for (const [name, server] of wanted) {
        if (previous.has(name) && !isUnchanged)
          await server.setPermissions(config.permissions).catch((error: Error) => this.log.warn(error.message));
      }
      if (config.enabled && config.permissions) await this.warnOfObstacles(config.addresses, config.permissions);
    };
    return { confirm, cancel };
  }

  async close(): Promise<void> {
    for (const { server } of this.inherited.splice(0)) await server.close();
    await closeThoseNotIn(this.servers, new Map());
  }

  private async warnOfObstacles(addresses: readonly Address[], permissions: SocketPermissions): Promise<void> {
    for (const address of addresses) {
      if (address.transport !== 'unix') continue;
      const obstacle = await obstacleToGroup(address.path, permissions).catch(() => undefined);
      if (obstacle) this.log.warn(`agentXPerms: ${obstacle}`);
    }
  }

  private async listen(address: Address, options: StreamOptions): Promise<StreamServer> {
    const server = await listenStream(address, { ...options, log: this.log }, (socket) => {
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
