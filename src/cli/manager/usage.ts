import type { ManagerCommand } from './commands/command.js';

const COMMON = `AGENT is [udp:|tcp:|udp6:|tcp6:]HOST[:PORT], or the path of a Unix socket.

  -v 1|2c|3             SNMP version
  -c COMMUNITY          for versions 1 and 2c
  -u USER  -l LEVEL     for version 3; LEVEL is noAuthNoPriv, authNoPriv or authPriv
  -a PROTOCOL  -A PASS  authentication: MD5, SHA, SHA-224, SHA-256, SHA-384 or SHA-512
  -x PROTOCOL  -X PASS  privacy: DES, AES, AES-192, AES-256, AES-192-C or AES-256-C
  -3m -3M -3k -3K KEY   master and localized keys, in place of -A and -X
  -n CONTEXT            context name
  -e ID  -E ID          security and context engine ID, in hex
  -Z BOOTS,TIME         the engine's clock
  -t SECONDS  -r COUNT  timeout (1) and retries (5)
  -m MODULES  -M DIRS   MIB modules and their folders, colon-separated; a leading + adds to the default
  -d                    dump each packet to standard error
  -O LETTERS            names:   S MODULE::name, s name, f full path, u short path, n numbers
                        indexes: b numbers, E escaped quotes, X brackets
                        values:  q no type or =, Q no type, v no name, e no labels, t plain ticks, U no units
                        strings: a text, x hex, T text beside hex, 0 leading zeros;  floats: p PRECISION
  -I LETTERS            b names are patterns, R exact names only, u names start at mib-2,
                        s SUFFIX and S PREFIX for each name, r no checks against the MIB, h no display hints
  --NAME=VALUE          a directive of snmp.conf, which is where the defaults come from
  --json                print one JSON array`;

export function usageLine(name: string, { operands }: ManagerCommand): string {
  return `Usage: agentxd ${name} [OPTIONS] AGENT ${operands}`;
}

export function helpText(name: string, command: ManagerCommand): string {
  const own = Object.entries(command.options).map(([option, meaning]) => `\n  ${option.padEnd(22)}${meaning}`);
  return [usageLine(name, command), COMMON + own.join(''), command.notes].filter(Boolean).join('\n\n');
}
