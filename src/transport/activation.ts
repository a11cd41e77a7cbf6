import { readFile, readlink } from 'node:fs/promises';
import { endianness } from 'node:os';
import { UserError } from '../util/errors.js';
import { type Address, parseAddress } from './address.js';

const FIRST_FD = 3;

/** A socket that systemd opened for us. */
export interface InheritedSocket {
  readonly fd: number;
  /** The unit's FileDescriptorName. */
  readonly name: string;
  readonly address: Address;
}

/** sd_listen_fds(3). It clears the variables, so that only the first call finds anything and no child sees them. */
export async function takeInheritedSockets(): Promise<InheritedSocket[]> {
  const { LISTEN_PID: pid, LISTEN_FDS: count, LISTEN_FDNAMES: names = '' } = process.env;
  for (const name of ['LISTEN_PID', 'LISTEN_FDS', 'LISTEN_FDNAMES']) delete process.env[name];
  if (Number(pid) !== process.pid) return [];
  const addresses = await addressesByInode();
  const sockets: InheritedSocket[] = [];
  for (let index = 0; index < Number(count); index++) {
    const fd = FIRST_FD + index;
    const inode = /^socket:\[(\d+)\]$/.exec(await readlink(`/proc/self/fd/${fd}`).catch(() => ''))?.[1];
    const address = addresses.get(inode ?? '');
    if (!address) {
      throw new UserError(
        `descriptor ${fd} from systemd is not a UDP, TCP or Unix stream socket; check the socket unit`,
      );
    }
    sockets.push({ fd, name: names.split(':')[index] || 'unknown', address });
  }
  return sockets;
}

/** Node cannot ask a descriptor for its address without taking it over, but the kernel's tables tell. */
async function addressesByInode(): Promise<Map<string, Address>> {
  const addresses = new Map<string, Address>();
  for (const table of ['udp', 'udp6', 'tcp', 'tcp6']) {
    for (const row of await readTable(table)) {
      const fields = row.trim().split(/\s+/);
      const [host, port] = fields[1]!.split(':');
      const text = `${table}:${decodeHost(host!)}`;
      addresses.set(fields[9]!, parseAddress(text, { transport: 'udp', port: parseInt(port!, 16) }));
    }
  }
  for (const [inode, path] of await unixPathsByInode()) addresses.set(inode, { transport: 'unix', path });
  return addresses;
}

/** Of stream sockets that have a path. */
export async function unixPathsByInode(): Promise<Map<string, string>> {
  const paths = new Map<string, string>();
  for (const row of await readTable('unix')) {
    const [, inode, path] = /^(?:\S+ +){4}0001 +\S+ +(\d+) (.+)$/.exec(row) ?? [];
    if (inode && path) paths.set(inode, path);
  }
  return paths;
}

async function readTable(name: string): Promise<string[]> {
  const text = await readFile(`/proc/self/net/${name}`, 'utf8').catch(() => '');
  return text.split('\n').slice(1, -1);
}

function decodeHost(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  return bytes.length === 4 ? bytes.join('.') : `[${bytes.toString('hex').match(/.{4}/g)!.join(':')}]`;
}
