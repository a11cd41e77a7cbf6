import { readdir, readFile, readlink } from 'node:fs/promises';

const Column = { localAddress: 1, inode: 9, drops: 12 } as const;

/** Datagrams that found the receive buffer full, on this process's sockets with these ports. Undefined without /proc. */
export async function countUdpDrops(ports: readonly number[]): Promise<number | undefined> {
  try {
    const [v4, v6] = await Promise.all([
      readFile('/proc/self/net/udp', 'latin1'),
      readFile('/proc/self/net/udp6', 'latin1').catch(() => ''),
    ]);
    const dropping = ((v4 + v6).match(/^.* [1-9]\d* *$/gm) ?? [])
      .map((line) => line.trim().split(/ +/))
      .filter((row) => ports.includes(parseInt(row[Column.localAddress]!.slice(-4), 16)));
    if (dropping.length === 0) return 0;
    // Another process may have the same port on another address.
    const ours = await openFiles();
    return dropping
      .filter((row) => ours.has(`socket:[${row[Column.inode]}]`))
      .reduce((sum, row) => sum + Number(row[Column.drops]), 0);
  } catch {
    return undefined;
  }
}

async function openFiles(): Promise<Set<string>> {
  const targets = new Set<string>();
  for (const fd of await readdir('/proc/self/fd')) targets.add(await readlink(`/proc/self/fd/${fd}`).catch(() => ''));
  return targets;
}
