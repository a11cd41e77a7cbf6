import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Backlog } from '../../../src/master/engine/backlog.js';

test.each([
  ['another host', (i) => ({ address: '192.0.2.1', port: 1 + (i % 3000) }), { address: '192.0.2.2', port: 1 }],
  ['another port of the same host', () => ({ address: '192.0.2.1', port: 1 }), { address: '192.0.2.1', port: 2 }],
])('under a flood, %s is served second at the latest, and loses nothing', async (_, flooder, poller) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const served: unknown[] = [];
  let dropped = 0;
  const backlog = new Backlog(
    (_, peer) => {
      served.push(peer);
      vi.advanceTimersByTime(2);
    },
    () => dropped++,
  );
  const flood = () => Array.from({ length: 5000 }, (_, i) => backlog.add(new Uint8Array(40), flooder(i) as any));
  flood();
  backlog.add(new Uint8Array(40), poller as any);
  flood();
  served.length = 0;
  while (served.length + dropped < 10_000) await setImmediate();
  expect(served.slice(0, 2)).toContain(poller);
  expect(dropped).toBeGreaterThanOrEqual(10_000 - 4096);
});
