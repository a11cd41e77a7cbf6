import { encodeAgentx } from '../../../protocol/agentx/encode.js';
import { type Frame, Framer } from '../../../protocol/agentx/framer.js';
import type { AgentxPdu, Envelope } from '../../../protocol/agentx/pdu.js';
import { errorMessage } from '../../util/errors.js';

const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
/** A peer that sends thousands of PDUs at once must not keep the thread from the others. */
const FRAMES_PER_TURN = 64;
const FLUSH_TIMEOUT_MS = 1000;

/** As much of a Duplex as a channel needs. */
export interface ByteStream {
  readonly writable: boolean;
  readonly writableLength: number;
  readonly destroyed: boolean;
  on(event: 'data', listener: (chunk: Buffer) => void): this;
  on(event: 'end' | 'error' | 'close', listener: () => void): this;
  once(event: 'close', listener: () => void): this;
  write(chunk: Buffer): unknown;
  end(done: () => void): unknown;
  destroy(): unknown;
  pause(): unknown;
  resume(): unknown;
}

export interface ChannelHandlers {
  frame(frame: Frame): void;
  /** Called once. `fault` says what the peer did wrong, if anything. */
  closed(fault: string | undefined): void;
}

/** AgentX frames over a stream, for master and subagent alike. */
export class Channel {
  private readonly framer = new Framer();
  private isOpen = true;
  private hasBacklog = false;
  private hasEnded = false;

  constructor(
    private readonly stream: ByteStream,
    private readonly handlers: ChannelHandlers,
  ) {
    stream.on('data', (chunk: Buffer) => {
      if (!this.isOpen) return;
      this.framer.push(chunk);
      if (!this.hasBacklog) this.deliver();
    });
    const onEnd = (): void => {
      this.hasEnded = true;
      if (!this.hasBacklog) this.close();
    };
    stream.on('end', onEnd).on('error', onEnd).on('close', onEnd);
  }

  /** What is still written should be short, or the channel will close. */
  get isCongested(): boolean {
    return this.stream.writableLength > MAX_UNSENT_BYTES / 2;
  }

  send(envelope: Envelope, pdu: AgentxPdu): void {
    this.write(encodeAgentx(envelope, pdu));
  }

  write(frame: Buffer): void {
    if (!this.isOpen || !this.stream.writable) return;
    this.stream.write(frame);
    if (this.stream.writableLength <= MAX_UNSENT_BYTES) return;
    // The caller may be in the middle of using a session, so it hears of the closing later.
    this.stream.destroy();
    process.nextTick(() => this.close(`it has left ${MAX_UNSENT_BYTES} bytes unread`));
  }

  /** Lets what was sent go out first. */
  close(fault?: string): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    if (!this.stream.destroyed) {
      const timer = setTimeout(() => this.stream.destroy(), FLUSH_TIMEOUT_MS).unref();
      this.stream.once('close', () => clearTimeout(timer)).end(() => this.stream.destroy());
    }
    this.handlers.closed(fault);
  }

  private deliver(): void {
    for (let count = 0; count < FRAMES_PER_TURN && this.isOpen; count++) {
      try {
        const frame = this.framer.next();
        if (!frame) return this.caughtUp();
        this.handlers.frame(frame);
      } catch (error) {
        return this.close(errorMessage(error));
      }
    }
    if (!this.isOpen) return;
    this.hasBacklog = true;
    this.stream.pause();
    setImmediate(() => this.deliver());
  }

  private caughtUp(): void {
    if (this.hasBacklog) this.stream.resume();
    this.hasBacklog = false;
    if (this.hasEnded) this.close();
  }
}
