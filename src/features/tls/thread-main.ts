/** The entry of the thread that encrypts and decrypts for the listeners. */

import { MessageChannel, parentPort } from 'node:worker_threads';
import { LocalTerminator, type Settings } from '../../transport/tls/terminator.js';
import { PortDuplex } from './port-duplex.js';
import type { Order, Result } from './thread.js';

const terminator = new LocalTerminator();
let settings: Settings | undefined;

parentPort!.on('message', (order: Order) => {
  settings = order.settings ?? settings;
  serve(new PortDuplex(order.wire), settings!);
  parentPort!.postMessage('taken');
});

function serve(wire: PortDuplex<Result>, current: Settings): void {
  const close = (): void => void wire.destroy();
  wire.onGone = close;
  // The TLS socket copies this, and so ends when the peer leaves in the middle of the handshake.
  wire.allowHalfOpen = false;
  terminator.start(wire, current, {
    secured(socket, facts) {
      const { port1, port2 } = new MessageChannel();
      const plain = new PortDuplex(port1);
      wire.once('close', () => plain.destroy());
      wire.tell({ plain: port2, facts }, port2);
      socket.allowHalfOpen = true;
      socket.once('close', close).pipe(plain).pipe(socket);
    },
    failed(failure) {
      wire.tell({ failure });
      setImmediate(close);
    },
  });
  wire.allowHalfOpen = true;
}
