import { type EngineIdType, formEngineId } from '../../../protocol/usm/engine-id.js';
import { isWeak } from '../../../protocol/usm/keys.js';
import { isEngineId } from '../../../protocol/usm/parse.js';
import { MAX_BOOTS } from '../../../protocol/usm/timeliness.js';
import { octetsOf } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitOctetStrings, splitWords } from '../../config/words.js';
import { type UserConfig, type UsmConfig, weakProtocolAdvice } from '../../master/engine/usm/settings.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import { roughWords } from '../arguments/rough-words.js';
import { parseCreateUser, parseUsmUser } from './usm-users.js';

export function usmSection(report: Report): Section<UsmConfig> {
  const users = new Map<string, UserConfig>();
  /** The users that a skipped line would have replaced. */
  const outdated = new Map<UserConfig, Origin>();
  let config: Omit<UsmConfig, 'users'> = {};

  const addUser = (user: UserConfig): void => {
    const key = `${user.engineId?.join() ?? ''} ${user.name}`;
    const earlier = users.get(key);
    if (earlier) report.warn(user.origin, `this replaces the same user at ${formatOrigin(earlier.origin)}; remove one`);
    users.set(key, user);
  };
  const setting = (parse: (directive: Directive) => typeof config): Handler =>
    refusing((directive) => (config = { ...config, ...parse(directive) }));

  return {
    directives: {
      createUser: refusing((directive) => addUser(parseCreateUser(directive, report))),
      usmUser: refusing((directive) => addUser(parseUsmUser(directive))),
      engineID: setting((directive) => ({ engineId: parseTextEngineId(octetsOf(directive)) })),
      exactEngineID: setting((directive) => ({ engineId: parseExactEngineId(directive, report) })),
      oldEngineID: setting((directive) => ({ oldEngineId: parseExactEngineId(directive, report) })),
      engineBoots: setting(({ rest }) => ({ oldBoots: parseBoots(rest) })),
      engineIDType: setting(({ rest }) => ({ engineIdType: parseEngineIdType(rest) })),
      engineIDNic: setting(({ rest }) => ({ engineIdInterface: parseInterface(rest) })),
    },
    critical: {
      createUser({ origin, rest }) {
        const words = roughWords(rest).filter((word) => word !== '-M');
        const name = words[words[0] === '-e' ? 2 : 0];
        for (const user of users.values()) if (user.name === name) outdated.set(user, origin);
      },
    },
    finish() {
      for (const user of users.values()) {
        const origin = outdated.get(user);
        if (origin)
          report.fatal(origin, `without the line, the user would keep the keys at ${formatOrigin(user.origin)}`);
      }
      const all = [...users.values()];
      const weak = all.filter(({ credentials }) => isWeak(credentials));
      if (weak[0]) report.warn(weak[0].origin, weakProtocolAdvice(weak));
      return { ...config, users: all };
    },
  };
}

type Handler = (directive: Directive) => void;

/** The parsers in protocol/ refuse with a RangeError. */
function refusing(handler: Handler): Handler {
  return (directive) => {
    try {
      handler(directive);
    } catch (error) {
      throw error instanceof RangeError ? new UserError(error.message) : error;
    }
  };
}

/** The whole line counts, quotes included, as it does for snmpd: anything else would change the agent's identity. */
function parseTextEngineId(text: Uint8Array): Uint8Array {
  const id = formEngineId('text', text);
  if (text.length === 0 || !isEngineId(id))
    throw new UserError('give text of 1 to 27 octets, or use exactEngineID 0x...');
  return id;
}

function parseExactEngineId({ origin, rest }: Directive, report: Report): Uint8Array {
  const [id] = splitOctetStrings(rest);
  if (!id || !isEngineId(id)) {
    throw new UserError('an engine ID is 5 to 32 octets, not all 00 or ff, such as 0x8000000001020304');
  }
  if (/^[0-9a-f]+$/i.test(rest)) report.warn(origin, 'this is read as text, as snmpd does; put 0x before hexadecimal');
  return id;
}

function parseBoots(text: string): number {
  const [word = ''] = splitWords(text);
  if (!/^\d+$/.test(word) || Number(word) > MAX_BOOTS) throw new UserError(`give a number from 0 to ${MAX_BOOTS}`);
  return Number(word);
}

function parseEngineIdType(text: string): EngineIdType {
  const type = (['ipv4', 'ipv6', 'mac'] as const)[Number(splitWords(text)[0]) - 1];
  if (!type) throw new UserError('give 1 (IPv4 address), 2 (IPv6 address) or 3 (MAC address)');
  return type;
}

function parseInterface(text: string): string {
  const [name] = splitWords(text);
  if (!name) throw new UserError('give the name of a network interface, such as eth0');
  return name;
}
