import { EventEmitter } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import type { ByteStream } from '../../shared/agentx/channel.js';

/** Up to this, a second copy costs less than a transfer. */
const SMALL_BYTES = 4096;

/** Posting the bytes themselves would copy the whole pool that they are a slice of. */
export function copyOf(bytes: Uint8Array): ArrayBuffer {
  return new Uint8Array(bytes).buffer;
}

/** A byte stream between two threads. A Duplex would cost a cold request more than the crossing itself. */
class PortStream extends EventEmitter implements ByteStream {
  /** A port takes whatever is posted. */
  readonly writableLength = 0;
  writable = true;
  destroyed = false;

  constructor(private readonly port: MessagePort) {
    super();
    port.on('message', (bytes: ArrayBuffer) => this.emit('data', Buffer.from(bytes)));
    port.on('close', () => {
      this.destroy();
      this.emit('close');
    });
  }

  write(chunk: Buffer): void {
    const buffer = copyOf(chunk);
    this.port.postMessage(buffer, buffer.byteLength > SMALL_BYTES ? [buffer] : undefined);
  }

  end(done: () => void): void {
    done();
  }

  destroy(): void {
    this.writable = false;
    this.destroyed = true;
    this.port.close();
  }

  /** What was posted is in memory already, so holding it back would save nothing. */
  pause(): void {}

  resume(): void {}
}

export function portStream(port: MessagePort): ByteStream {
  return new PortStream(port);
}
