import { decodeAgentx } from '../../../protocol/agentx/decode.js';
import { encodeAgentx } from '../../../protocol/agentx/encode.js';
import { type Frame, MAX_PAYLOAD } from '../../../protocol/agentx/framer.js';
import {
  AgentxError,
  agentxErrorName,
  type AgentxPdu,
  AgentxType,
  closeReasonName,
  type Outcome,
  responsePdu,
  type ResponsePdu,
} from '../../../protocol/agentx/pdu.js';
import { DecodeError } from '../../../protocol/decode-error.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { type ByteStream, Channel } from '../../shared/agentx/channel.js';
import { andThen } from '../../util/maybe-async.js';
import type { RequestServer } from './request-server.js';

/** The master answered with an error. */
export class Refused extends Error {
  override readonly name = 'Refused';

  constructor(readonly code: number) {
    super(agentxErrorName(code));
  }
}

/** The session ended before the master answered. */
export class SessionLost extends Error {
  override readonly name = 'SessionLost';
}

interface Pending {
  readonly resolve: (response: ResponsePdu) => void;
  readonly reject: (error: Error) => void;
}

/** A subagent's connection to its master, which carries one session at a time. */
export class SubagentChannel {
  isConnected = true;
  /** When the master last sent anything. */
  lastHeard = performance.now();
  private readonly channel: Channel;
  private readonly pending = new Map<number, Pending>();
  private sessionId: number | undefined;
  private lastPacketId = 0;

  constructor(
    stream: ByteStream,
    private readonly server: RequestServer,
    private readonly onSessionEnd: (cause: string) => void,
  ) {
    this.channel = new Channel(stream, {
      frame: (frame) => this.receive(frame),
      closed: (fault) => {
        this.isConnected = false;
        this.endSession(fault ?? 'the connection was closed');
      },
    });
  }

  /** Rejects with Refused or SessionLost. */
  ask(pdu: AgentxPdu): Promise<ResponsePdu> {
    return new Promise((resolve, reject) => {
      if (!this.isConnected) throw new SessionLost('the connection was closed');
      const packetId = (this.lastPacketId = (this.lastPacketId % 0x7fff_ffff) + 1);
      const frame = encodeAgentx({ bigEndian: true, sessionId: this.sessionId ?? 0, transactionId: 0, packetId }, pdu);
      if (frame.length > MAX_PAYLOAD) throw new RangeError(`it is over the limit of ${MAX_PAYLOAD} bytes`);
      this.pending.set(packetId, { resolve, reject });
      this.channel.write(frame);
    });
  }

  close(cause?: string): void {
    this.channel.close(cause);
  }

  private receive(frame: Frame): void {
    this.lastHeard = performance.now();
    const pdu = decodeOrUndefined(frame);
    if (frame.type === AgentxType.Response) {
      this.settle(frame, pdu?.type === AgentxType.Response ? pdu : responsePdu({ error: AgentxError.parseError }));
    } else if (!pdu) {
      this.respond(frame, { error: AgentxError.parseError });
    } else if (frame.sessionId !== this.sessionId) {
      this.respond(frame, { error: AgentxError.notOpen });
    } else if (pdu.type === AgentxType.Close) {
      this.endSession(`the master closed the session (${closeReasonName(pdu.reason)})`);
    } else {
      void andThen(this.server.serve(frame.transactionId, pdu), (outcome) => outcome && this.respond(frame, outcome));
    }
  }

  private settle({ packetId, sessionId }: Frame, response: ResponsePdu): void {
    const pending = this.pending.get(packetId);
    if (!pending) return;
    if (response.error === AgentxError.notOpen) return this.endSession('the master no longer knows the session');
    this.pending.delete(packetId);
    if (response.error !== 0) return pending.reject(new Refused(response.error));
    // Without a session, the only request is Open.
    this.sessionId ??= sessionId;
    pending.resolve(response);
  }

  private respond(request: Frame, outcome: Outcome): void {
    // A burst of large answers must cost those requests, and not the session.
    const isShed = outcome.varbinds !== undefined && this.channel.isCongested;
    const frame = encodeAgentx(request, responsePdu(isShed ? { error: ErrorStatus.genErr } : outcome));
    if (frame.length <= MAX_PAYLOAD) this.channel.write(frame);
    else this.channel.send(request, responsePdu({ error: ErrorStatus.tooBig }));
  }

  private endSession(cause: string): void {
    this.sessionId = undefined;
    for (const { reject } of this.pending.values()) reject(new SessionLost(cause));
    this.pending.clear();
    void this.server.abandon();
    this.onSessionEnd(cause);
  }
}

function decodeOrUndefined(frame: Frame): AgentxPdu | undefined {
  try {
    return decodeAgentx(frame);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
