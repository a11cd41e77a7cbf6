/** Checks what a program hands to the public API. */

import { Version } from '../../protocol/snmp/message.js';
import { SecurityLevel, TSM_SECURITY_MODEL } from '../../protocol/snmp/v3-message.js';
import { parseCredentials, parseEngineId, parseUserName, type SecretText } from '../../protocol/usm/parse.js';
import { type AddressDefaults, parseAddress, usesTls } from '../transport/address.js';
import {
  DEFAULT_TIMING,
  LEVEL_NAMES,
  MAX_TIMEOUT_MS,
  type ModelSecurity,
  parseSource,
  type Security,
  type SessionSettings,
  type UserSecurity,
} from './settings.js';
import type { ClientOptions, RequestOptions, Secret, User, V3Options } from './types.js';

export function toSettings(options: ClientOptions, defaults: AddressDefaults): SessionSettings {
  if (typeof options.address !== 'string') throw new TypeError("give the address as text, such as 'udp:host:161'");
  const address = parseAddress(options.address, defaults);
  if (usesTls(address) !== (options.tls !== undefined))
    throw new TypeError("the tls option and an address such as 'tlstcp:host' go together");
  const security = toSecurity(options);
  const { timeoutMs = DEFAULT_TIMING.timeoutMs, retries = DEFAULT_TIMING.retries } = checked(options, security);
  return {
    address,
    source: options.source === undefined ? undefined : parseSource(options.source),
    security,
    tls: options.tls,
    timeoutMs,
    retries,
  };
}

export function checked<T extends RequestOptions>(options: T, { version }: Security): T {
  const { timeoutMs = 1, retries } = options;
  if (!(timeoutMs > 0 && timeoutMs <= MAX_TIMEOUT_MS)) {
    throw new RangeError(`timeoutMs must be above 0 and at most ${MAX_TIMEOUT_MS}`);
  }
  checkCount('retries', retries ?? 0, 0);
  if (options.context && version !== Version.v3) {
    throw new TypeError('only SNMPv3 has contexts; give a user, or the community that the agent maps to the context');
  }
  return options;
}

export function checkCount(name: string, count: number, min: number): number {
  if (Number.isInteger(count) && count >= min && count < 2 ** 31) return count;
  throw new RangeError(`${name} must be a whole number from ${min}`);
}

function toSecurity(options: ClientOptions): Security {
  if (options.tls || options.securityModel) return toModelSecurity(options);
  const version = String(options.version ?? (options.user ? '3' : '2c'));
  if (options.user && options.community === undefined && version === '3') {
    const { context = '', engineId, contextEngineId } = options;
    return {
      version: Version.v3,
      ...toUser(options.user),
      context,
      engineId: engineId === undefined ? undefined : parseEngineId(engineId),
      contextEngineId: contextEngineId === undefined ? undefined : parseEngineId(contextEngineId),
    };
  }
  if (options.user || typeof options.community !== 'string' || (version !== '1' && version !== '2c')) {
    throw new TypeError("give either a community, for version '1' or '2c', or a user, for version '3'");
  }
  return { version: version === '1' ? Version.v1 : Version.v2c, community: Buffer.from(options.community) };
}

function toModelSecurity(options: ClientOptions & V3Options): ModelSecurity {
  const { tls, securityModel: model, context = '', engineId, contextEngineId } = options;
  if (options.user || options.community !== undefined || (tls && model) || (options.version ?? '3') !== '3')
    throw new TypeError("give just one of community, user, tls and securityModel; the last three are for version '3'");
  const level = LEVEL_NAMES.indexOf(model ? model.level : 'authPriv') + 1;
  if (level === 0) throw new TypeError(`a security model's level must be one of ${LEVEL_NAMES.join(', ')}`);
  if (model) checkCount("a security model's number", model.number, TSM_SECURITY_MODEL + 1);
  return {
    version: Version.v3,
    model: model ?? TSM_SECURITY_MODEL,
    userName: new Uint8Array(0),
    level: level as SecurityLevel,
    context,
    engineId: engineId === undefined ? undefined : parseEngineId(engineId),
    contextEngineId: contextEngineId === undefined ? undefined : parseEngineId(contextEngineId),
  };
}

export function toUser({ name, auth, priv }: User): Pick<UserSecurity, 'userName' | 'level' | 'credentials'> {
  return {
    userName: parseUserName(name),
    level: priv ? SecurityLevel.authPriv : auth ? SecurityLevel.authNoPriv : SecurityLevel.noAuthNoPriv,
    credentials: parseCredentials({
      auth: auth && { protocol: String(auth.protocol), secret: toSecret(auth) },
      priv: priv && { protocol: String(priv.protocol), secret: toSecret(priv) },
    }),
  };
}

function toSecret(secret: Secret): SecretText {
  const { passphrase, masterKey, localizedKey } = secret as Readonly<Record<string, unknown>>;
  if (typeof passphrase === 'string') return { form: 'passphrase', text: passphrase };
  if (typeof masterKey === 'string') return { form: 'master', text: masterKey };
  if (typeof localizedKey === 'string') return { form: 'localized', text: localizedKey };
  throw new TypeError('auth and priv each need a passphrase, a masterKey or a localizedKey, as text');
}
