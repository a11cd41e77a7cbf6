/** The session options of snmpcmd(1), as trapsess, proxy and the commands take them. No error quotes a value. */

import { Version } from '../../protocol/snmp/message.js';
import { SecurityLevel, TSM_SECURITY_MODEL } from '../../protocol/snmp/v3-message.js';
import { parseCredentials, parseEngineId, parseUserName, type SecretText } from '../../protocol/usm/parse.js';
import type { EngineClock } from '../../protocol/usm/timeliness.js';
import type { TlsNames } from '../transport/tls/options.js';
import { UserError } from '../util/errors.js';
import {
  DEFAULT_TIMING,
  MAX_TIMEOUT_MS,
  type ModelSecurity,
  type Security,
  type Timing,
  type UserSecurity,
} from './settings.js';
import { parseTlsNames } from './tls-arguments.js';

/** `-v 2c` is `['v', '2c']`, and `-3m KEY` is `['3m', KEY]`. */
export type Option = readonly [name: string, value: string];

const SESSION_OPTIONS = new Set([...'vculaAxXeEnZrtT', '3m', '3M', '3k', '3K']);
const MAX_INTEGER = 2 ** 31 - 1;
const VERSIONS = new Map<string, Security['version']>([
  ['1', Version.v1],
  ['2c', Version.v2c],
  ['3', Version.v3],
]);
const LEVELS = new Map<string, SecurityLevel>([
  ...['noauthnopriv', 'noauth', 'nanp', '1'].map((name) => [name, SecurityLevel.noAuthNoPriv] as const),
  ...['authnopriv', 'auth', 'anp', '2'].map((name) => [name, SecurityLevel.authNoPriv] as const),
  ...['authpriv', 'priv', 'ap', '3'].map((name) => [name, SecurityLevel.authPriv] as const),
]);

export function isSessionOption([name]: Option): boolean {
  return SESSION_OPTIONS.has(name);
}

export interface OptionSyntax {
  /** The letters that take no value. Every other one does, joined to it or as the next word. */
  readonly switches?: string;
  /** The letters that need no value where the next word is an option, or there is none. */
  readonly optional?: string;
  /** Options of several letters whose value is the next word, such as Cn. */
  readonly longNames?: readonly string[];
  /** Turns one option into several, such as -Cif into Ci and Cf. `next` takes the next word as a value. */
  readonly expand?: (option: Option, next: (name: string) => string) => readonly Option[];
  /** The first operand ends the options, so that later ones may start with a dash. */
  readonly optionsFirst?: boolean;
}

/** Separates options from operands, wherever they stand, as getopt does. `--` ends the options. */
export function splitOptions(
  words: readonly string[],
  {
    switches = '',
    optional = '',
    longNames = [],
    expand = (option) => [option],
    optionsFirst = false,
  }: OptionSyntax = {},
): { options: Option[]; operands: string[] } {
  const rest = [...words];
  const options: Option[] = [];
  const operands: string[] = [];
  const next = (name: string): string => rest.shift() ?? refuse(`-${name} needs a value`);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') operands.push(...rest.splice(0));
    else if (!/^-./s.test(word)) operands.push(word, ...(optionsFirst ? rest.splice(0) : []));
    else if (longNames.includes(word.slice(1))) options.push([word.slice(1), next(word.slice(1))]);
    else if (word.length === 2 && optional.includes(word[1]!) && (rest[0] ?? '-').startsWith('-'))
      options.push([word[1]!, '']);
    else if (switches.includes(word[1]!)) {
      options.push([word[1]!, '']);
      if (word.length > 2) rest.unshift(`-${word.slice(2)}`);
    } else {
      const name = word.slice(1, word[1] === '3' ? 3 : 2);
      options.push(...expand([name, word.slice(1 + name.length) || next(name)], next));
    }
  }
  return { options, operands };
}

export interface SessionArguments extends Timing {
  readonly security: Security;
  readonly tlsNames?: TlsNames;
}

/**
 * Reads the session options and passes over the others. A later option wins, so defaults go first.
 * With `keysElsewhere`, a user may come without secrets, for the session's `findUser` to supply.
 * As under Net-SNMP, `overTls` means TSM, whatever the version and the secrets. Throws a UserError.
 */
export function parseSessionOptions(
  options: readonly Option[],
  { keysElsewhere = false, overTls = false } = {},
): SessionArguments {
  const given = new Map(options);
  const timeout = given.get('t');
  const retries = given.get('r');
  if (given.has('T') && !overTls) refuse('-T needs an address that starts with tlstcp:');
  try {
    return {
      security: overTls ? parseTransportSecurity(given) : parseSecurity(options, keysElsewhere),
      ...(overTls && { tlsNames: parseTlsNames(options.flatMap(([name, value]) => (name === 'T' ? value : []))) }),
      timeoutMs: timeout === undefined ? DEFAULT_TIMING.timeoutMs : parseTimeout(timeout),
      retries:
        retries === undefined ? DEFAULT_TIMING.retries : parseCount(retries, '-r takes a number of retries, from 0'),
    };
  } catch (error) {
    throw error instanceof RangeError ? new UserError(error.message) : error;
  }
}

function parseSecurity(options: readonly Option[], keysElsewhere: boolean): Security {
  const given = new Map(options);
  const community = given.get('c');
  const named = given.get('v') ?? (community !== undefined && !given.has('u') ? '2c' : '3');
  const version = VERSIONS.get(named.toLowerCase()) ?? refuse('-v takes 1, 2c or 3');
  if (version === Version.v3) return parseUser(options, keysElsewhere);
  return { version, community: Buffer.from(community ?? refuse('the community is missing; give it with -c')) };
}

function parseUser(options: readonly Option[], keysElsewhere: boolean): UserSecurity {
  const given = new Map(options);
  const optional = <T>(name: string, parse: (text: string) => T): T | undefined =>
    given.has(name) ? parse(given.get(name)!) : undefined;
  const userName = optional('u', parseUserName) ?? refuse('the user is missing; give it with -u, or use -v 2c and -c');
  const level = optional('l', parseLevel) ?? SecurityLevel.noAuthNoPriv;
  const auth = level >= SecurityLevel.authNoPriv ? lastSecret(options, 'A', '3m', '3k') : undefined;
  const priv = level === SecurityLevel.authPriv ? lastSecret(options, 'X', '3M', '3K') : undefined;
  if (level >= SecurityLevel.authNoPriv && !auth && (priv || !keysElsewhere)) {
    refuse('this security level needs an authentication passphrase; give it with -A');
  }
  if (level === SecurityLevel.authPriv && auth && !priv) refuse('authPriv needs a privacy passphrase; give it with -X');
  return {
    version: Version.v3,
    userName,
    level,
    credentials: parseCredentials({
      auth: auth && { protocol: given.get('a') ?? 'MD5', secret: auth },
      priv: priv && { protocol: given.get('x') ?? 'DES', secret: priv },
    }),
    context: given.get('n') ?? '',
    engineId: optional('e', parseEngineId),
    contextEngineId: optional('E', parseEngineId),
    clock: optional('Z', parseClock),
  };
}

function parseTransportSecurity(given: ReadonlyMap<string, string>): ModelSecurity {
  const engineId = (name: string): Uint8Array | undefined =>
    given.has(name) ? parseEngineId(given.get(name)!) : undefined;
  return {
    version: Version.v3,
    model: TSM_SECURITY_MODEL,
    userName: given.has('u') ? parseUserName(given.get('u')!) : new Uint8Array(0),
    level: parseLevel(given.get('l') ?? 'authPriv'),
    context: given.get('n') ?? '',
    engineId: engineId('e'),
    contextEngineId: engineId('E'),
  };
}

function lastSecret(options: readonly Option[], ...names: [string, string, string]): SecretText | undefined {
  const option = options.findLast(([name]) => names.includes(name));
  return (
    option && { form: (['passphrase', 'master', 'localized'] as const)[names.indexOf(option[0])]!, text: option[1] }
  );
}

function parseLevel(text: string): SecurityLevel {
  return LEVELS.get(text.toLowerCase()) ?? refuse('-l takes noAuthNoPriv, authNoPriv or authPriv');
}

function parseTimeout(text: string): number {
  const ms = /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) * 1000 : 0;
  return ms > 0 && ms <= MAX_TIMEOUT_MS ? Math.max(Math.round(ms), 1) : refuse('-t takes seconds above 0, such as 0.5');
}

function parseClock(text: string): EngineClock {
  const usage = '-Z takes BOOTS,TIME';
  const [boots = '', time = '', extra] = text.split(',');
  return extra === undefined ? { boots: parseCount(boots, usage), time: parseCount(time, usage) } : refuse(usage);
}

function parseCount(text: string, usage: string): number {
  return /^\d+$/.test(text) && Number(text) <= MAX_INTEGER ? Number(text) : refuse(usage);
}

function refuse(message: string): never {
  throw new UserError(message);
}
