import { Duplex } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';

type Message<Note> = ArrayBuffer | 'more' | 'end' | { readonly note: Note };

/**
 * A stream between two threads, with back-pressure: each piece is sent only when the other side has asked for one.
 * Its owner destroys it, also when both directions have ended or the other side has gone.
 */
export class PortDuplex<Note = never> extends Duplex {
  onNote: (note: Note) => void = () => {};
  /** `isComplete` tells that the other side had ended its stream, of which a part may still be unread. */
  onGone: (isComplete: boolean) => void = () => {};
  private isAsked = false;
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

  override _read(): void {
    this.port.postMessage('more');
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const send = (): void => {
      this.isAsked = false;
      this.held = undefined;
      // A copy, since a buffer may be a slice of a pool.
      const { buffer } = new Uint8Array(Buffer.concat(chunks.map(({ chunk }) => chunk)));
      this.port.postMessage(buffer, [buffer]);
      done();
    };
    if (this.isAsked) send();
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
    if (message === 'more') {
      this.isAsked = true;
      this.held?.();
    } else if (message === 'end') {
      this.isComplete = true;
      this.push(null);
    } else if ('note' in message) {
      this.onNote(message.note);
    } else {
      this.push(Buffer.from(message));
    }
  }
}
