import { errorCode, errorMessage, UserError } from '../util/errors.js';
import { type Address, formatAddress, type IpAddress } from './address.js';

const UNSUPPORTED = ['EAFNOSUPPORT', 'EPROTONOSUPPORT', 'ENOPROTOOPT'];

export class ListenError extends UserError {
  /** That of the system error behind it. */
  readonly code: string | undefined;

  constructor(address: Address, cause: unknown) {
    super(`cannot listen on ${formatAddress(address)}: ${explain(address, cause)}`, { cause });
    this.code = errorCode(cause);
  }

  /** True when the host lacks the address, its device or its whole family, which may change. */
  get isAbsent(): boolean {
    return ['EADDRNOTAVAIL', 'ENODEV', ...UNSUPPORTED].includes(this.code ?? '');
  }
}

/** The way to an address on a device, where we cannot bind it ourselves. */
export function socketUnitRemedy({ transport, family, host, port, device }: IpAddress): string {
  const key = transport === 'udp' ? 'ListenDatagram' : 'ListenStream';
  const lines = [
    '[Socket]',
    'ListenDatagram=',
    `${key}=${family === 6 ? `[${host}]` : host}:${port}`,
    `BindToDevice=${device}`,
  ];
  return `put the lines ${lines.map((line) => `"${line}"`).join(', ')} into "systemctl edit agentxd.socket", and enable that unit`;
}

function explain(address: Address, cause: unknown): string {
  if (address.transport !== 'unix' && address.device) {
    const code = errorCode(cause) ?? '';
    if (code === 'ENODEV') return `this host has no interface or VRF named ${address.device}`;
    if (UNSUPPORTED.includes(code))
      return `on this kernel only systemd can bind to an interface; ${socketUnitRemedy(address)}`;
  }
  const isPath = address.transport === 'unix';
  switch (errorCode(cause)) {
    case 'EADDRINUSE':
      return `it is already in use, perhaps by snmpd or another agentxd; stop that program, or choose another ${isPath ? 'path' : 'port'}`;
    case 'EACCES':
    case 'EROFS':
      return isPath
        ? 'permission denied; let the user that agentxd runs as write in that folder, or choose another path'
        : 'permission denied; a port below 1024 needs root or CAP_NET_BIND_SERVICE';
    case 'EPERM':
      return isPath
        ? 'not permitted to give the socket that owner or group; in agentXPerms name root and a group that agentxd is in'
        : errorMessage(cause);
    case 'EADDRNOTAVAIL':
    case 'ENODEV':
      return 'this host does not have that address';
    case 'EAFNOSUPPORT':
    case 'EPROTONOSUPPORT':
      return `this host has no ${isPath ? 'Unix sockets' : `IPv${address.family}`}`;
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return 'the host name does not resolve; check it, or give an IP address';
    default:
      return errorMessage(cause);
  }
}
