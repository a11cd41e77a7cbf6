import type { Config } from '../config/load.js';
import { partsFor } from '../features/index.js';
import type { Logger } from '../log/logger.js';
import { LocalEngine } from '../master/engine/usm/local-engine.js';
import { StateStore } from '../state/store.js';
import { waitAtMost } from '../util/deadline.js';
import { Core } from './core.js';
import type { Part } from './feature.js';
import { Network } from './network.js';
import { findSnmpdFile } from './takeover/find.js';
import type { Trace } from './trace.js';

/** The daemon answers meanwhile; only saying that it is ready waits for plugins and workers. */
const START_PATIENCE_MS = 5000;
const SET_PATIENCE_MS = 20_000;

/** The running agent: its sockets, its core and its parts. */
export class Daemon {
  private constructor(
    readonly core: Core,
    readonly network: Network,
    readonly parts: readonly Part[],
  ) {}

  /** `whilePrivileged` runs once the sockets are bound and the state is read, and before any part starts. */
  static async start(
    config: Config,
    log: Logger,
    trace: Trace | undefined,
    whilePrivileged: (store: StateStore) => Promise<void>,
  ): Promise<Daemon> {
    const network = new Network(log, trace);
    let store: StateStore | undefined;
    try {
      await network.open(config);
      store = await StateStore.open(config.daemon.persistentDir, log);
      const snmpdFile = await findSnmpdFile(config.daemon, store, log);
      const localEngine = await LocalEngine.open({ config: config.usm, store, snmpdFile, log });
      const core = new Core(config, store, snmpdFile, localEngine, log);
      await whilePrivileged(store);
      const parts: Part[] = [];
      for (const createPart of await partsFor(config)) parts.push(await createPart(core, config));
      const daemon = new Daemon(core, network, parts);
      (await daemon.prepare(config))();
      if (!config.daemon.isSubagent) await localEngine.boot();
      network.serve(core);
      return daemon;
    } catch (error) {
      await network.close();
      await store?.close();
      throw error;
    }
  }

  /** Call it once, after `start`. */
  whenReady(): Promise<void> {
    return waitAtMost(START_PATIENCE_MS, Promise.all(this.parts.map((part) => part.started?.())));
  }

  /** Puts the whole configuration in force, or throws and leaves the old one. Calls must not overlap. */
  async reload(config: Config): Promise<void> {
    await this.network.apply(config, await this.prepare(config));
  }

  async stop(): Promise<void> {
    const { core } = this;
    await waitAtMost(SET_PATIENCE_MS, core.responder.stop());
    await Promise.all(this.parts.map((part) => part.stop?.()));
    // The AgentX sockets close first, or a subagent that is told to go would come straight back.
    await this.network.close();
    core.master.shutDown();
    await core.store.close();
  }

  private async prepare(config: Config): Promise<() => void> {
    const steps = [(): void => this.core.configure(config)];
    for (const part of this.parts) if (part.prepare) steps.push(await part.prepare(config));
    return () => steps.forEach((step) => step());
  }
}
