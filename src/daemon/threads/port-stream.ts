import { Duplex } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';

/** A byte stream between two threads. */
export function portStream(port: MessagePort): Duplex {
  const stream = new Duplex({
    read() {},
    write(chunk: Buffer, _encoding, done) {
      // Posting the chunk itself would copy the whole pool that it is a slice of.
      const { buffer } = new Uint8Array(chunk);
      port.postMessage(buffer, buffer.byteLength > 4096 ? [buffer] : undefined);
      done();
    },
    destroy(error, done) {
      port.close();
      done(error);
    },
  });
  port.on('message', (bytes: ArrayBuffer) => stream.push(Buffer.from(bytes)));
  port.on('close', () => stream.push(null));
  return stream;
}
