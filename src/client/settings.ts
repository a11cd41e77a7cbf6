import { Version } from '../../protocol/snmp/message.js';
import type { SecurityLevel, TSM_SECURITY_MODEL } from '../../protocol/snmp/v3-message.js';
import type { Credentials } from '../../protocol/usm/keys.js';
import { USM_SECURITY_MODEL } from '../../protocol/usm/message.js';
import type { EngineClock } from '../../protocol/usm/timeliness.js';
import { type Address, type AddressDefaults, parseAddress } from '../transport/address.js';
import { ipVersion } from '../transport/ip-version.js';
import type { TlsNames, TlsOptions } from '../transport/tls/options.js';
import { UserError } from '../util/errors.js';
import type { SecurityLevelName, SecurityModel } from './security-model.js';

export const AGENT_DEFAULTS: AddressDefaults = { transport: 'udp', port: 161, tlsPort: 10_161 };
export const RECEIVER_DEFAULTS: AddressDefaults = { transport: 'udp', port: 162, tlsPort: 10_162 };
export const DEFAULT_TIMING: Timing = { timeoutMs: 1000, retries: 5 };
/** The longest that a timer can run. */
export const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export interface CommunitySecurity {
  readonly version: typeof Version.v1 | typeof Version.v2c;
  readonly community: Uint8Array;
}

export interface UserSecurity {
  readonly version: typeof Version.v3;
  readonly userName: Uint8Array;
  readonly level: SecurityLevel;
  readonly credentials: Credentials;
  readonly context: string;
  /** The authoritative engine: the other side's, which is otherwise discovered, or for a trap our own. */
  readonly engineId?: Uint8Array;
  /** That engine's boots and time. */
  readonly clock?: EngineClock;
  readonly contextEngineId?: Uint8Array;
}

/** TSM, or a program's own model. `userName` is not sent: it only chooses a sink's notify view. */
export interface ModelSecurity extends Omit<UserSecurity, 'credentials' | 'clock'> {
  readonly model: typeof TSM_SECURITY_MODEL | SecurityModel;
}

export type Security = CommunitySecurity | UserSecurity | ModelSecurity;

export const LEVEL_NAMES: readonly SecurityLevelName[] = ['noAuthNoPriv', 'authNoPriv', 'authPriv'];

/** The IANA's number. */
export function securityModelOf(security: Security): number {
  if (security.version !== Version.v3) return security.version + 1;
  if (!('model' in security)) return USM_SECURITY_MODEL;
  return typeof security.model === 'number' ? security.model : security.model.number;
}

export interface Timing {
  /** For each attempt. */
  readonly timeoutMs: number;
  readonly retries: number;
}

/** Where to send from. Port 0 leaves the port to the kernel. */
export interface Source {
  readonly host: string;
  readonly port: number;
}

export function parseSource(text: string): Source {
  const address = parseAddress(text, { transport: 'udp', port: 0, host: 'any' });
  if (address.transport === 'unix') throw new UserError('a source must be an IP address, not a path');
  return { host: address.host, port: address.port };
}

/** Applies clientaddr to settings that have no source of their own, if it is of their address's family. */
export function withSource<S extends Pick<SessionSettings, 'address' | 'source'>>(
  settings: S,
  source: Source | undefined,
): S {
  const { address } = settings;
  const fits = source && address.transport !== 'unix' && (ipVersion(source.host) || 4) === address.family;
  return fits && !settings.source ? { ...settings, source } : settings;
}

export interface SessionSettings extends Timing {
  readonly address: Address;
  readonly source?: Source;
  readonly security: Security;
  /** For an address that has TLS. Nothing is sent to it without them. */
  readonly tls?: TlsOptions;
  /** What `tls` is to be read from. */
  readonly tlsNames?: TlsNames;
}

export interface RequestOptions extends Partial<Timing> {
  readonly signal?: AbortSignal;
  /** The SNMPv3 context, in place of the session's. */
  readonly context?: string;
}
