import { optimizeAsUsual } from '../os/v8-flags.js';
import { takeInheritedSockets } from '../transport/activation.js';
import { usesTls } from '../transport/address.js';
import type { MessageHandler } from '../transport/peer.js';
import { SnmpListeners } from '../transport/snmp-listeners.js';
import { AgentxListeners } from './agentx-listeners.js';
import type { Controls } from './controls.js';
import type { Core } from './core.js';
import { isForAgentx } from './inherited.js';
import type { Config } from './settings/config.js';
import { traced } from './trace.js';

const MAX_EARLY = 1024;
/** A daemon that has been asked this often will go on being asked. */
const WARM_AFTER_MESSAGES = 1500;

/** Every listening socket. They are bound before the rest exists, while the daemon may still be root. */
export class Network {
  readonly snmp: SnmpListeners;
  readonly agentx: AgentxListeners;
  private core: Core | undefined;
  /** What arrived before the daemon was ready. */
  private readonly early: ((core: Core) => void)[] = [];

  constructor(private readonly controls: Controls) {
    const { log } = controls;
    let messages = 0;
    const receive: MessageHandler = (message, peer) => {
      if (++messages === WARM_AFTER_MESSAGES) optimizeAsUsual();
      if (this.core) this.core.engine.receive(message, peer);
      else if (this.early.length < MAX_EARLY) this.early.push(({ engine }) => engine.receive(message, peer));
    };
    this.snmp = new SnmpListeners(traced(receive, controls, log), log);
    this.snmp.handshake = (socket, onSecured) => {
      const shake = ({ tls }: Core): void =>
        tls ? tls.accept(socket, onSecured, this.snmp.terminator) : void socket.destroy();
      if (this.core) shake(this.core);
      else if (this.early.length < MAX_EARLY) this.early.push(shake);
      else socket.destroy();
    };
    this.agentx = new AgentxListeners((socket, remote) => {
      if (this.core) this.core.master.accept(socket, remote);
      else if (this.early.length < MAX_EARLY) this.early.push(({ master }) => master.accept(socket, remote));
      else socket.destroy();
    }, log);
  }

  /** Takes the sockets that systemd has opened, and opens the others. */
  async open(config: Config): Promise<void> {
    const sockets = await takeInheritedSockets();
    await this.agentx.adopt(sockets.filter((socket) => isForAgentx(socket, config)));
    await this.snmp.adopt(
      sockets.filter((socket) => !isForAgentx(socket, config)),
      config.listen.addresses,
    );
    await this.apply(config);
  }

  /** When it throws, nothing has changed. `inForce` runs in the same turn in which the new SNMP sockets take over. */
  async apply(config: Config, inForce: () => void = () => {}): Promise<void> {
    // An address with no origin is the default, which a socket from systemd replaces.
    const hasInherited = this.snmp.status().some(({ state }) => state === 'inherited');
    const addresses = config.listen.addresses.filter(({ origin }) => origin || !hasInherited);
    if (addresses.some(usesTls))
      this.snmp.terminator ??= new (await import('./tls/thread.js')).TlsThread(this.controls.log);
    const agentx = await this.agentx.open(config.agentx);
    try {
      await this.snmp.apply(addresses, { awaitsNames: true });
    } catch (error) {
      await agentx.cancel();
      throw error;
    }
    inForce();
    await agentx.confirm();
  }

  serve(core: Core): void {
    this.core = core;
    for (const deliver of this.early.splice(0)) deliver(core);
  }

  async close(): Promise<void> {
    await Promise.all([this.snmp.close(), this.agentx.close()]);
  }
}
