import { spawn } from 'node:child_process';
import { readFile, readlink } from 'node:fs/promises';
import { endianness } from 'node:os';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { NO_DEBUGGER_FLAG } from '../os/no-debugger.js';
import { UserError } from '../util/errors.js';
import { type Address, isWildcard, parseAddress } from './address.js';
import { type SocketFacts, socketFactsByInode } from './socket-facts.js';

const FIRST_FD = 3;
const DESCRIBE_TIMEOUT_MS = 30_000;

/** A socket that systemd opened for us. */
export interface InheritedSocket extends Omit<SocketFacts, 'device'> {
  readonly fd: number;
  /** The unit's FileDescriptorName. */
  readonly name: string;
  readonly address: Address;
  /** It is in another network namespace. */
  readonly isForeign?: boolean;
}

/** sd_listen_fds(3). It clears the variables, so that only the first call finds anything and no child sees them. */
export async function takeInheritedSockets(): Promise<InheritedSocket[]> {
  const { LISTEN_PID: pid, LISTEN_FDS: count, LISTEN_FDNAMES: names = '' } = process.env;
  for (const name of ['LISTEN_PID', 'LISTEN_FDS', 'LISTEN_FDNAMES']) delete process.env[name];
  if (Number(pid) !== process.pid) return [];
  const inodes = await Promise.all(Array.from({ length: Number(count) }, (_, index) => socketInode(FIRST_FD + index)));
  const [addresses, facts] = await Promise.all([addressesByInode(), socketFactsByInode(inodes)]);
  const sockets: InheritedSocket[] = [];
  for (const [index, inode] of inodes.entries()) {
    const fd = FIRST_FD + index;
    const address = addresses.get(inode) ?? (inode ? await foreignAddress(fd, inode) : undefined);
    if (!address) {
      throw new UserError(
        `descriptor ${fd} from systemd is not a UDP, TCP or Unix stream socket; check the socket unit`,
      );
    }
    const { device, isDualStack, isFiltered } = facts.get(inode) ?? {};
    sockets.push({
      fd,
      name: names.split(':')[index] || 'unknown',
      address: onDevice(address, device),
      isDualStack: isDualStack && isWildcard(address),
      isFiltered,
      isForeign: !addresses.has(inode),
    });
  }
  return sockets;
}

/** Empty for anything but a socket. */
async function socketInode(fd: number): Promise<string> {
  return /^socket:\[(\d+)\]$/.exec(await readlink(`/proc/self/fd/${fd}`).catch(() => ''))?.[1] ?? '';
}

function onDevice(address: Address, device: string | undefined): Address {
  if (!device || address.transport === 'unix') return address;
  return address.host.startsWith('fe80:') ? { ...address, host: `${address.host}%${device}` } : { ...address, device };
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

/** Our tables lack a socket of another network namespace, so a process that can afford to take it over asks it. */
async function foreignAddress(fd: number, inode: string): Promise<Address | undefined> {
  const path = (await unixPathsByInode(process.ppid)).get(inode);
  if (path) return { transport: 'unix', path };
  const program = fileURLToPath(new URL('describe-socket.js', import.meta.url));
  const { stdout } = spawn(process.execPath, [NO_DEBUGGER_FLAG, program], {
    stdio: ['ignore', 'pipe', 'ignore', fd],
    env: { ...process.env, NODE_OPTIONS: '' },
    timeout: DESCRIBE_TIMEOUT_MS,
  }).on('error', () => {});
  const found = (await json(stdout!).catch(() => undefined)) as
    { transport: Address['transport']; address: string; port: number } | undefined;
  if (found?.transport === 'unix') return { transport: 'unix', path: `/proc/self/fd/${fd}` };
  return found && parseAddress(found.address, { transport: found.transport, port: found.port });
}

/** Of stream sockets that have a path, in the network namespace of a process. */
export async function unixPathsByInode(pid?: number): Promise<Map<string, string>> {
  const paths = new Map<string, string>();
  for (const row of await readTable('unix', pid)) {
    const [, inode, path] = /^(?:\S+ +){4}0001 +\S+ +(\d+) (.+)$/.exec(row) ?? [];
    if (inode && path) paths.set(inode, path);
  }
  return paths;
}

async function readTable(name: string, pid?: number): Promise<string[]> {
  const text = await readFile(`/proc/${pid ?? 'self'}/net/${name}`, 'utf8').catch(() => '');
  return text.split('\n').slice(1, -1);
}

function decodeHost(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  return bytes.length === 4 ? bytes.join('.') : `[${bytes.toString('hex').match(/.{4}/g)!.join(':')}]`;
}
