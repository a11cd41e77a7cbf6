import { once } from 'node:events';
import { closeSync, fstatSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loggerFrom } from '../../../src/log/logger.js';
import { Host } from '../../../subagents/host/host.js';
import { ownerFinder } from '../../../subagents/host/network/socket-owners.js';

const NO_SOCKET = 1;

const realHost = () =>
  new Host(
    { settings: { cacheMs: 60_000 } as any, onChange() {} },
    loggerFrom(() => {}),
  );

async function ownSocket() {
  const server: any = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return fstatSync(server._handle.fd).ino;
}

describe.skipIf(process.platform !== 'linux')("the search for a socket's process", () => {
  it.each([0, 1100])('finds one that has %i other files open', async (count) => {
    const files = Array.from({ length: count }, () => openSync('/dev/null', 'r'));
    onTestFinished(() => files.forEach((file) => closeSync(file)));
    const inode = await ownSocket();
    expect(await ownerFinder(realHost(), performance.now())(inode)).toBe(process.pid);
  });

  it('is not repeated for a socket that has none, and then answers at once', async () => {
    const host = realHost();
    const searches = vi.spyOn(host.files, 'quiet');
    const readAt = performance.now();
    const [first, second] = [ownerFinder(host, readAt), ownerFinder(host, readAt)];
    expect([await first(NO_SOCKET), await second(NO_SOCKET)]).toEqual([0, 0]);
    expect(first(NO_SOCKET)).toBe(0);
    expect(searches).toHaveBeenCalledOnce();
  });
});
