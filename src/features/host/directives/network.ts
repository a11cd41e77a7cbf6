import { ifTable } from '../../../../mibs/if-mib.js';
import type { InterfaceOverride, NetworkSettings } from '../../../../subagents/host/settings.js';
import { integerArgument, onlyWord, parseBoolean, parseInteger } from '../../../config/arguments.js';
import type { Directive, Section } from '../../../config/section.js';
import { splitWords } from '../../../config/words.js';
import { UserError } from '../../../util/errors.js';

const MAX_INTEGER32 = 2 ** 31 - 1;

export function hostNetworkSection(): Section<NetworkSettings> {
  const overrides: InterfaceOverride[] = [];
  const prefixes: RegExp[] = [];
  let maxInterfaces = Infinity;
  let linkNotifications = false;
  return {
    directives: {
      interface: (directive) => void overrides.push(parseOverride(directive)),
      include_ifmib_iface_prefix: (directive) => void prefixes.push(...parsePrefixes(directive)),
      ifmib_max_num_ifaces: (directive) =>
        void (maxInterfaces = integerArgument(directive, 0, MAX_INTEGER32) || Infinity),
      linkUpDownNotifications: (directive) =>
        void (linkNotifications = parseBoolean(onlyWord(directive, 'yes or no'), directive.name)),
    },
    finish: () => ({ overrides, prefixes, maxInterfaces, linkNotifications }),
  };
}

function parseOverride({ rest }: Directive): InterfaceOverride {
  const [name, type, speed, ...extra] = splitWords(rest);
  if (!name || type === undefined || speed === undefined || extra.length > 0) {
    throw new UserError('interface takes a name, a type and bits per second, such as: interface eth0 6 1000000000');
  }
  return {
    name,
    type: parseType(type),
    bitsPerSecond: parseInteger(speed, 'the speed of an interface, in bits per second,', 0, 10 ** 15),
  };
}

function parseType(text: string): number {
  const types = Object.entries(ifTable.columns.ifType.enums);
  const found = types.find(([name, number]) => name.toLowerCase() === text.toLowerCase() || number === Number(text));
  if (found) return found[1];
  throw new UserError(`interface: IANAifType-MIB has no type "${text}"; Ethernet is 6, or ethernetCsmacd`);
}

function parsePrefixes({ name, rest }: Directive): RegExp[] {
  const prefixes = splitWords(rest);
  if (prefixes.length === 0) throw new UserError(`${name} needs the start of a name, such as eth`);
  return prefixes.map((prefix) => {
    try {
      return new RegExp(`^(?:${prefix})`);
    } catch {
      throw new UserError(`${name}: "${prefix}" is not a regular expression; put a backslash before ( [ * + and ?`);
    }
  });
}
