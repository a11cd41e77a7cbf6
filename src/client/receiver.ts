import { formatOid } from '../../protocol/oid.js';
import { parseEngineId } from '../../protocol/usm/parse.js';
import { type Logger, loggerFrom } from '../log/logger.js';
import type { Awaitable } from '../shared/objects/definitions.js';
import { parseAddress } from '../transport/address.js';
import type { TlsServerOptions } from '../transport/tls/options.js';
import { toUser } from './options.js';
import { RECEIVER_DEFAULTS } from './settings.js';
import type { Notification, User } from './types.js';
import { toVarbind } from './values.js';

export interface ReceiverOptions {
  /** In Net-SNMP's syntax. Without a host it listens on loopback, and without a port on 162. */
  readonly address: string;
  /** Only what comes with one of these communities or users is taken. */
  readonly communities?: readonly string[];
  /** Each must send at the highest level that it has secrets for. */
  readonly users?: readonly User[];
  /** For a `tlstcp:` address, whose port defaults to 10162. */
  readonly tls?: TlsServerOptions;
  /** The receiver's own, for SNMPv3 informs, in hexadecimal. Defaults to a random one, which senders discover. */
  readonly engineId?: string;
  /** Hears of what was refused. Defaults to standard error. */
  readonly log?: Logger;
  /** An inform is acknowledged once this has returned or resolved. If it fails, the sender tries again. */
  onNotification(notification: Notification): Awaitable<unknown>;
}

export interface Receiver {
  close(): Promise<void>;
}

/** Resolves once it listens. */
export async function receiveNotifications(options: ReceiverOptions): Promise<Receiver> {
  const { communities = [], users = [], log = loggerFrom((_, message) => console.error(message)) } = options;
  if (!Array.isArray(communities) || (communities.length + users.length === 0 && !options.tls)) {
    throw new TypeError('give a list of communities or users, or tls; a receiver takes nothing from anyone else');
  }
  // A program that only asks does not load the listeners.
  const { listen } = await import('./listener.js');
  return listen({
    address: parseAddress(options.address, RECEIVER_DEFAULTS),
    communities,
    tls: options.tls,
    users: users.map(toUser),
    engineId: options.engineId === undefined ? undefined : parseEngineId(options.engineId),
    log,
    onNotification: ({ oid, varbinds, ...rest }) =>
      options.onNotification({ oid: formatOid(oid), varbinds: varbinds.map(toVarbind), ...rest }),
  });
}
