import { Duplex } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';
import { postBytes } from '../../daemon/threads/port-stream.js';

/** A number says how many bytes have been read. */
type Message<Note> = ArrayBuffer | number | 'end' | { readonly note: Note };

const WINDOW_BYTES = 64 * 1024;

/**
 * A stream between two threads, with back-pressure: a piece waits while a whole window is unread at the other side.
 * Its owner destroys it, also when both directions have ended or the other side has gone.
 */
export class PortDuplex<Note = never> extends Duplex {
  onNote: (note: Note) => void = () => {};
  /** `isComplete` tells that the other side had ended its stream, of which a part may still be unread. */
  onGone: (isComplete: boolean) => void = () => {};
  private unreadBytes = 0;
  private unreportedBytes = 0;
  private isComplete = false;
  private held: (() => void) | undefined;

  constructor(private readonly port: MessagePort) {
    super({ autoDestroy: false });
    this.on('error', () => this.destroy());
    port.on('message', (message: Message<Note>) => this.receive(message));
    port.on('close', () => this.onGone(this.isComplete));
  }

  /** It does not wait for the bytes that are held back. */
  tell(note: Note, ...ports: MessagePort[]): void {
    this.port.postMessage({ note }, ports);
  }

  /** Each report wakes the other thread, so there is one for many pieces. */
  override _read(): void {
    if (this.unreportedBytes < WINDOW_BYTES / 2) return;
    this.port.postMessage(this.unreportedBytes);
    this.unreportedBytes = 0;
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const send = (): void => {
      this.held = undefined;
      const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
      this.unreadBytes += bytes.length;
      postBytes(this.port, bytes);
      done();
    };
    if (this.unreadBytes < WINDOW_BYTES) send();
    else this.held = send;
  }

  override _final(done: () => void): void {
    this.port.postMessage('end');
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.port.close();
    done(error);
  }

  private receive(message: Message<Note>): void {
    if (this.destroyed) return;
    if (typeof message === 'number') {
      this.unreadBytes -= message;
      if (this.unreadBytes < WINDOW_BYTES) this.held?.();
    } else if (message === 'end') {
      this.isComplete = true;
      this.push(null);
    } else if ('note' in message) {
      this.onNote(message.note);
    } else {
      this.unreportedBytes += message.byteLength;
      this.push(Buffer.from(message));
    }
  }
}
