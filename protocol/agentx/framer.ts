import { DecodeError } from '../decode-error.js';
import { AGENTX_VERSION, Flag, type Header, HEADER_SIZE } from './pdu.js';

export const MAX_PAYLOAD = 4 * 1024 * 1024;

export interface Frame extends Header {
  readonly payload: Buffer;
}

/** Cuts a byte stream into frames, wherever its chunks begin and end. It never overwrites a frame that it gave out. */
export class Framer {
  private bytes: Buffer = Buffer.alloc(0);
  private start = 0;
  private end = 0;

  push(chunk: Buffer): void {
    const held = this.end - this.start;
    if (held === 0) {
      this.bytes = chunk;
      this.start = 0;
      this.end = chunk.length;
      return;
    }
    // Memory grows with the bytes received, never with the length announced.
    if (this.end + chunk.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * held + chunk.length);
      this.bytes.copy(larger, 0, this.start, this.end);
      this.bytes = larger;
      this.start = 0;
      this.end = held;
    }
    this.end += chunk.copy(this.bytes, this.end);
  }

  /** Throws when the stream cannot be followed any further. */
  next(): Frame | undefined {
    const { bytes, start } = this;
    if (start === this.end) return undefined;
    if (bytes[start] !== AGENTX_VERSION) throw new DecodeError(`the header says version ${bytes[start]}, not 1`);
    if (this.end - start < HEADER_SIZE) return undefined;
    const flags = bytes[start + 2]!;
    const bigEndian = (flags & Flag.bigEndian) !== 0;
    const length = this.u32(16, bigEndian);
    if (length > MAX_PAYLOAD) throw new DecodeError(`a frame of ${length} bytes is over the limit of ${MAX_PAYLOAD}`);
    const frameEnd = start + HEADER_SIZE + length;
    if (frameEnd > this.end) return undefined;
    const frame: Frame = {
      type: bytes[start + 1]!,
      flags,
      bigEndian,
      sessionId: this.u32(4, bigEndian),
      transactionId: this.u32(8, bigEndian),
      packetId: this.u32(12, bigEndian),
      payload: bytes.subarray(start + HEADER_SIZE, frameEnd),
    };
    this.start = frameEnd;
    return frame;
  }

  private u32(offset: number, bigEndian: boolean): number {
    return bigEndian ? this.bytes.readUInt32BE(this.start + offset) : this.bytes.readUInt32LE(this.start + offset);
  }
}
