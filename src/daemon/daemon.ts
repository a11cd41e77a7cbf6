import { LocalEngine } from '../master/engine/usm/local-engine.js';
import { StateStore } from '../state/store.js';
import { finishWithin, waitAtMost } from '../util/deadline.js';
import type { Controls } from './controls.js';
import { Core } from './core.js';
import type { Feature, Part, PartStatus } from './feature.js';
import { Network } from './network.js';
import type { Config } from './settings/config.js';
import { findSnmpdFile } from './takeover/find.js';
import { usmLinesOf } from './takeover/usm.js';

/** The daemon answers meanwhile; only saying that it is ready waits for plugins and workers. */
const START_PATIENCE_MS = 5000;
/** Monitors wait longer, since a first sample that comes too early is not repeated for minutes. */
const STARTED_PATIENCE_MS = 30_000;
const SET_PATIENCE_MS = 20_000;

/** The running agent: its sockets, its core and its features. */
export class Daemon {
  /** In the order in which they have started. */
  private readonly parts = new Map<Feature, Part>();

  private constructor(
    readonly core: Core,
    readonly network: Network,
    private readonly features: readonly Feature[],
  ) {}

  /** `whilePrivileged` runs once the sockets are bound and the state is read, and before any part starts. */
  static async start(
    features: readonly Feature[],
    config: Config,
    controls: Controls,
    whilePrivileged: (store: StateStore) => Promise<void>,
  ): Promise<Daemon> {
    const { log } = controls;
    const network = new Network(controls);
    let store: StateStore | undefined;
    try {
      await network.open(config);
      store = await StateStore.open(config.daemon.persistentDir, log);
      const snmpdFile = await findSnmpdFile(config.daemon, store, log);
      const localEngine = await LocalEngine.open({
        config: config.usm,
        store,
        former: snmpdFile && usmLinesOf(snmpdFile),
        log,
      });
      const core = new Core(config, store, snmpdFile, localEngine, controls);
      await whilePrivileged(store);
      const { isSubagent } = config.daemon;
      const daemon = new Daemon(
        core,
        network,
        features.filter(({ isMasterOnly }) => !(isSubagent && isMasterOnly)),
      );
      (await daemon.prepare(config))();
      if (!isSubagent) await localEngine.boot();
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
    const started = Promise.all(Array.from(this.parts.values(), (part) => part.started?.()));
    const announce = (): boolean => this.core.events.emit('started');
    finishWithin(STARTED_PATIENCE_MS, started).then(announce, announce);
    return waitAtMost(START_PATIENCE_MS, started);
  }

  /** Puts the whole configuration in force, or throws and leaves the old one. Calls must not overlap. */
  async reload(config: Config): Promise<void> {
    await this.network.apply(config, await this.prepare(config));
  }

  async status(): Promise<PartStatus> {
    const tables = this.features.map(async (feature) => ({
      ...Object.fromEntries(feature.statusTables?.map((name) => [name, []]) ?? []),
      ...(await this.parts.get(feature)?.status?.()),
    }));
    return Object.assign({}, ...(await Promise.all(tables))) as PartStatus;
  }

  async stop(): Promise<void> {
    const { core } = this;
    await waitAtMost(SET_PATIENCE_MS, core.responder.stop());
    await Promise.all(Array.from(this.parts.values(), (part) => part.stop?.()));
    // The AgentX sockets close first, or a subagent that is told to go would come straight back.
    await this.network.close();
    core.master.shutDown();
    await core.store.close();
  }

  private async prepare(config: Config): Promise<() => void> {
    for (const feature of this.features) {
      if (!this.parts.has(feature) && (feature.isUsed?.(config) ?? true))
        this.parts.set(feature, await feature.start(this.core, config));
    }
    const steps = [(): void => this.core.configure(config)];
    for (const part of this.parts.values()) if (part.prepare) steps.push(await part.prepare(config));
    return () => steps.forEach((step) => step());
  }
}
