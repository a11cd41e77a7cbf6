/** The entry of the thread that holds the daemon's own TLS connections: to receivers and to proxied agents. */

import { parentPort } from 'node:worker_threads';
import { type Channel, type ChannelListener, openChannel } from '../../client/channel.js';
import { STREAM_LIMITS } from '../../transport/stream-connections.js';
import type { TlsOptions } from '../../transport/tls/options.js';
import { obtainRecent } from '../../util/collections.js';
import { copyOf } from '../threads/port-stream.js';
import { failureOf } from './failure.js';
import { type Call, type FromPeer, type ToPeer, weightOf } from './outgoing-messages.js';

const MAX_REMEMBERED_OPTIONS = 64;

const remembered = new Map<string, TlsOptions | undefined>();

parentPort!.on('message', ({ port, route, optionsKey, unread }: Call) => {
  const connecting = new AbortController();
  let channel: Channel | undefined;
  let hasEnded = false;
  const post = (message: FromPeer): void => port.postMessage(message);
  const close = (): void => {
    connecting.abort();
    channel?.close();
    channel = undefined;
  };
  const lost = (cause: unknown): void => {
    if (hasEnded) return;
    hasEnded = true;
    post({ kind: 'ended', failure: failureOf(cause) });
    port.close();
  };
  const listener: ChannelListener = {
    received(message) {
      if (hasEnded) return;
      if (Atomics.add(unread, 0, weightOf(message)) <= STREAM_LIMITS.unsentBytes) return post(copyOf(message));
      close();
      lost(new Error('the other side sends more than can be read'));
    },
    lost,
    countTls: (counter) => post({ kind: 'count', counter }),
  };
  port.on('message', (message: ToPeer) => {
    if (message === 'close') close();
    else
      channel?.send(Buffer.from(message), (error) =>
        post({ kind: 'sent', failure: error ? failureOf(error) : undefined }),
      );
  });
  const tls = obtainRecent(remembered, optionsKey, MAX_REMEMBERED_OPTIONS, () => route.tls);
  openChannel({ ...route, tls }, listener, connecting.signal).then((opened) => {
    channel = opened;
    if (connecting.signal.aborted) close();
    else post({ kind: 'opened' });
  }, lost);
});
