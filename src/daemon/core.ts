import { EventEmitter } from 'node:events';
import { type Oid, parseOid } from '../../protocol/oid.js';
import { Version } from '../../protocol/snmp/message.js';
import type { Varbind } from '../../protocol/value.js';
import type { Logger } from '../log/logger.js';
import { AccessControl } from '../master/access/access-control.js';
import type { Step } from '../master/access/explain.js';
import { type Principal, SecurityModel } from '../master/access/rules.js';
import { AgentxMaster } from '../master/agentx/master.js';
import { createServices, type MasterServices } from '../master/agentx/services.js';
import { Dispatcher } from '../master/dispatch/dispatcher.js';
import { communityModel } from '../master/engine/community-model.js';
import { CommunityProcessor } from '../master/engine/community-processor.js';
import { Counters } from '../master/engine/counters.js';
import { Engine, type MessageProcessor } from '../master/engine/engine.js';
import { Responder } from '../master/engine/responder.js';
import type { LocalEngine } from '../master/engine/usm/local-engine.js';
import { inlineLink } from '../master/inline/inline-link.js';
import { serveOnDemand } from '../master/inline/on-demand.js';
import type { Subagent } from '../sdk/agent.js';
import { launch } from '../sdk/launch.js';
import type { SecurityModels } from '../shared/security/model.js';
import type { StateStore } from '../state/store.js';
import type { Peer } from '../transport/peer.js';
import type { TlsAcceptor } from '../transport/tls/acceptor.js';
import type { Controls } from './controls.js';
import type { Config } from './settings/config.js';
import { isModuleOn, type ModulesConfig } from './settings/modules.js';
import type { SnmpdFile } from './takeover/snmpd-file.js';

export interface CoreEvents {
  /** From any subagent. The first two varbinds are sysUpTime.0 and snmpTrapOID.0. */
  notification: [context: string, varbinds: readonly Varbind[]];
  /** A notification, the daemon's own too, that is on its way to at least one target. */
  notified: [context: string, varbinds: readonly Varbind[]];
  authenticationFailure: [peer: Peer];
  /** The daemon answers, and its own threads and plugins have registered or have had their time to. */
  started: [];
}

/** Whom a manager with a certificate would count as. */
export type CertificateVerdict = { readonly securityName: string; readonly step: Step } | { readonly problem: string };

/** The way of a request, from the engine to the registry. Parts build on it. */
export class Core {
  readonly events = new EventEmitter<CoreEvents>();
  readonly services: MasterServices = createServices((context, varbinds) =>
    this.events.emit('notification', context, varbinds),
  );
  readonly counters = new Counters();
  readonly access = new AccessControl();
  /** By SNMP version. */
  readonly processors = new Map<number, MessageProcessor>();
  readonly securityModels: SecurityModels = new Map();
  /** Present once a configuration has used TLS. */
  tls: { readonly accept: TlsAcceptor['accept']; identify(pem: string): CertificateVerdict } | undefined;
  /** sysObjectID.0 */
  objectId: Oid = [0, 0];
  readonly log: Logger;
  readonly dispatcher: Dispatcher;
  readonly responder: Responder;
  readonly engine: Engine;
  readonly master: AgentxMaster;

  constructor(
    config: Config,
    readonly store: StateStore,
    /** At the first start only. A part seeds its section of the state from it, before it opens that. */
    readonly snmpdFile: SnmpdFile | undefined,
    readonly localEngine: LocalEngine,
    readonly controls: Controls,
  ) {
    const log = (this.log = controls.log);
    const { access, counters, services } = this;
    this.dispatcher = new Dispatcher(services.registry, log);
    this.responder = new Responder(access, this.dispatcher, counters, log);
    this.engine = new Engine(this.processors, counters, log);
    this.master = new AgentxMaster(services, config.agentx, log);
    this.securityModels.set(SecurityModel.v1, communityModel(access)).set(SecurityModel.v2c, communityModel(access));
    const communities = new CommunityProcessor(this.securityModels, this.responder, counters, (peer) =>
      this.events.emit('authenticationFailure', peer),
    );
    this.processors.set(Version.v1, communities).set(Version.v2c, communities);
  }

  configure({ agentx, daemon }: Config): void {
    this.master.settings = agentx;
    this.responder.bulkLimits = { maxRepeats: daemon.maxGetbulkRepeats, maxResponses: daemon.maxGetbulkResponses };
  }

  /** Runs inline, in order, those that -I leaves on. The keys are snmpd's names for them. */
  async runModules(modules: ModulesConfig, subagents: Readonly<Record<string, Subagent>>): Promise<void> {
    for (const [name, subagent] of Object.entries(subagents))
      if (isModuleOn(modules, name)) await this.runInline(subagent);
  }

  /** Puts off `start`, which loads a MIB and calls `runInline`, until a request reaches one of these subtrees. */
  runOnDemand(roots: readonly string[], start: () => Promise<unknown>): void {
    serveOnDemand(this.services.registry, roots.map(parseOid), start);
  }

  /**
   * Serves a subagent from the master's own thread, so its getters must never wait or work for long.
   * `persist` runs after the last set handler of each Set. If it rejects, the Set is undone.
   * `hear` is told on whose behalf each Set is made, just before its test handlers run.
   */
  runInline(
    subagent: Subagent,
    persist?: () => Promise<void>,
    hear?: (setters: readonly Principal[]) => void,
  ): Promise<void> {
    const beforeSet = hear && ((transactionId: number): void => hear(this.dispatcher.settersOf(transactionId)));
    return launch(subagent, inlineLink(this.services, persist, beforeSet), {}, this.log).ready;
  }
}
