import { EventEmitter } from 'node:events';
import { decodeAgentx } from '../../../protocol/agentx/decode.js';
import type { Frame } from '../../../protocol/agentx/framer.js';
import {
  AgentxError,
  type AgentxPdu,
  AgentxType,
  CloseReason,
  closeReasonName,
  type Envelope,
  type OpenPdu,
  type Outcome,
  responsePdu,
} from '../../../protocol/agentx/pdu.js';
import { DecodeError } from '../../../protocol/decode-error.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { ByteStream } from '../../shared/agentx/channel.js';
import { SlicedJobs } from '../../util/slices.js';
import type { Registry } from '../dispatch/registry.js';
import { Administration, refuse } from './administration.js';
import { Connection, type ConnectionHost, IDLE_MS, type Remote } from './connection.js';
import type { MasterServices } from './services.js';
import { type Registration, Session, type SessionHost, type SessionSettings } from './session.js';

const MAX_CONNECTIONS = 4096;
const MAX_SESSIONS = 8192;
/** Many subagents ignore a Close and notice only a lost connection; one that heeds it has this long to open again. */
const LINGER_MS = 2000;
const CLAIMS = new Set<number>([AgentxType.Register, AgentxType.IndexAllocate, AgentxType.AddAgentCaps]);

export interface MasterEvents {
  connected: [Connection];
  disconnected: [Connection];
  opened: [Session];
  closed: [Session];
  registered: [Registration];
  unregistered: [Registration];
}

/** The master's side of RFC 2741: connections, and the sessions on them. */
export class AgentxMaster extends EventEmitter<MasterEvents> implements ConnectionHost, SessionHost {
  readonly faults: RepeatFilter;
  readonly registry: Registry;
  readonly sessions = new Map<number, Session>();
  private readonly connections = new Set<Connection>();
  private readonly administration: Administration;
  private readonly departures = new SlicedJobs();
  private lastConnectionIndex = 0;
  private lastSessionId = 0;

  constructor(
    private readonly services: MasterServices,
    public settings: SessionSettings,
    private readonly log: Logger,
  ) {
    super();
    this.faults = new RepeatFilter(log);
    this.registry = services.registry;
    this.administration = new Administration(services, this.faults, {
      registered: (registration) => this.emit('registered', registration),
      unregistered: (registration) => this.emit('unregistered', registration),
    });
  }

  accept(stream: ByteStream, remote: Remote): void {
    if (this.connections.size >= MAX_CONNECTIONS && remote.transport !== 'private') {
      this.faults.warn(`there are ${MAX_CONNECTIONS} AgentX connections; more are refused`);
      stream.destroy();
      return;
    }
    const connection = new Connection(this, ++this.lastConnectionIndex, remote, stream);
    this.connections.add(connection);
    this.emit('connected', connection);
  }

  closeSession(session: Session, reason: number): void {
    if (!this.sessions.has(session.id)) return;
    session.sendClose(reason);
    this.forget(session);
    session.connection.closeIfIdleFor(LINGER_MS);
    const { label } = session.backend;
    if (reason === CloseReason.timeouts)
      this.faults.warn(`${label} was closed after three timeouts in a row`, `${session.name} closed`);
    else if (reason === CloseReason.byManager) this.log.info(`${label} was closed by a manager`);
  }

  shutDown(): void {
    for (const session of this.sessions.values()) this.closeSession(session, CloseReason.shutdown);
    for (const connection of this.connections) connection.channel.close();
  }

  /** RFC 2741 §7.1, common processing */
  receive(connection: Connection, frame: Frame): void {
    const session = connection.sessionIds.has(frame.sessionId) ? this.sessions.get(frame.sessionId) : undefined;
    const pdu = this.decode(frame, session?.name ?? connection.label);
    if (frame.type === AgentxType.Response) {
      const response = pdu?.type === AgentxType.Response ? pdu : responsePdu({ error: AgentxError.parseError });
      session?.queue.receive(frame.transactionId, frame.packetId, response);
    } else if (!pdu) {
      this.respond(connection, frame, { error: AgentxError.parseError });
    } else if (pdu.type === AgentxType.Open) {
      this.open(connection, frame, pdu);
    } else if (!session) {
      this.respond(connection, frame, refuse(pdu, AgentxError.notOpen));
    } else if (pdu.type === AgentxType.Close) {
      this.forget(session);
      connection.closeIfIdleFor(IDLE_MS);
      this.announce(session, `closed its session (${closeReasonName(pdu.reason)})`);
      this.respond(connection, frame, {});
    } else {
      if (CLAIMS.has(pdu.type)) session.noteClaim();
      this.respond(connection, frame, this.administration.process(session, pdu));
    }
  }

  /** RFC 2741 §7.1.9 */
  disconnected(connection: Connection, fault: string | undefined): void {
    const sessions = [...connection.sessionIds].map((id) => this.sessions.get(id)!);
    if (fault) this.faults.warn(`${sessions[0]?.name ?? connection.label} was disconnected: ${fault}`);
    for (const session of sessions) {
      this.forget(session);
      if (!fault) this.announce(session, 'went away');
    }
    this.connections.delete(connection);
    this.emit('disconnected', connection);
  }

  private decode(frame: Frame, sender: string): AgentxPdu | undefined {
    try {
      return decodeAgentx(frame);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.faults.warn(`${sender} sent a PDU that cannot be parsed: ${error.message}`, `${sender} parseError`);
      return undefined;
    }
  }

  /** RFC 2741 §7.1.1 */
  private open(connection: Connection, frame: Frame, pdu: OpenPdu): void {
    if (this.sessions.size >= MAX_SESSIONS && connection.remote.transport !== 'private') {
      this.faults.warn(`there are ${MAX_SESSIONS} AgentX sessions; more are refused`);
      return this.respond(connection, frame, { error: AgentxError.openFailed });
    }
    const session = new Session(this, connection, ++this.lastSessionId, frame.bigEndian, pdu);
    this.sessions.set(session.id, session);
    connection.sessionIds.add(session.id);
    this.emit('opened', session);
    this.announce(session, 'connected');
    this.respond(connection, { ...frame, sessionId: session.id }, {});
  }

  private forget(session: Session): void {
    this.sessions.delete(session.id);
    session.connection.sessionIds.delete(session.id);
    session.queue.suspend();
    this.administration.releaseClaims(session);
    this.departures.add(this.dismantle(session));
  }

  /** The regions go first, so that the requests that fail next are routed around the session. */
  private *dismantle(session: Session): Generator<void> {
    yield* this.administration.releaseRegions(session);
    yield* session.queue.close();
    this.emit('closed', session);
  }

  /** Whoever supervises a private channel reports on it. */
  private announce(session: Session, event: string): void {
    if (session.connection.remote.transport === 'private') return;
    this.faults.info(`${session.backend.label} ${event}`, `${session.name} ${event}`);
  }

  private respond(connection: Connection, request: Envelope, outcome: Outcome): void {
    connection.channel.send(request, responsePdu(outcome, this.services.uptime()));
  }
}
