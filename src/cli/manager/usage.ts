import type { AnyCommand } from './commands/command.js';

const COMMON = `AGENT is [udp:|tcp:|tlstcp:|udp6:|tcp6:|tlstcp6:]HOST[:PORT], or the path of a Unix socket.
An OID is numbers, or a name such as sysDescr.0 or IF-MIB::ifDescr.1. Defaults are in parentheses.

Session:
  -v 1|2c|3             SNMP version (2c with -c, and otherwise 3)
  -c COMMUNITY          the community, for versions 1 and 2c
  -t SECONDS            how long to wait for each attempt (1)
  -r COUNT              how many attempts follow the first (5)

SNMPv3:
  -u USER               the user's name
  -l LEVEL              noAuthNoPriv (the default), authNoPriv or authPriv
  -a PROTOCOL           authenticate with MD5 (the default), SHA, SHA-224, SHA-256, SHA-384 or SHA-512
  -A PASSPHRASE         the passphrase for authentication
  -x PROTOCOL           encrypt with DES (the default), 3DES, AES, AES-192, AES-256, AES-192-C or AES-256-C
  -X PASSPHRASE         the passphrase for encryption
  -3m KEY, -3k KEY      a master or a localized key in hex, in place of -A
  -3M KEY, -3K KEY      the same in place of -X
  -n CONTEXT            the context to ask in (the empty one)
  -e ID                 the authoritative engine's ID in hex (discovered)
  -E ID                 the context's engine ID in hex (the same)
  -Z BOOTS,TIME         that engine's clock (discovered)

TLS (CERT is a path, a fingerprint, or a name in ~/.snmp/tls or /etc/snmp/tls):
  -T localCert=CERT     our certificate (snmpapp)
  -T peerCert=CERT      the one certificate that the agent may have
  -T trust_cert=CERT    or else the authority that must have issued it
  -T their_hostname=NAME  and the name that it must be for (HOST)
  -T x509CRLFile=FILE   revocation lists
  -T tlsMinVersion=V    tls1_2 (the default) or tls1_3; Net-SNMP 5.9.3 needs tls1

MIBs:
  -m MODULES            load these, colon-separated, or ALL; a leading + adds to the standard ones
  -M FOLDERS            look for them here, colon-separated; a leading + adds to the usual ones

Output (letters combine, as in -Oqv):
  --json                print one JSON array of {oid, name, type, value, raw}
  -On, -Os, -OS         print a name as numbers, as ifDescr.1, or as IF-MIB::ifDescr.1 (the default)
  -Of, -Ou              print a name's whole path, or its path from mib-2
  -Ob, -OE, -OX         print an index as numbers, with escaped quotes, or in brackets
  -Oq, -OQ, -Ov         leave out the type and the =, only the type, or the name
  -Oe, -Ot              print enumerations, or TimeTicks, as plain numbers
  -OU                   leave out units
  -Oa, -Ox, -OT         print a string as text, as hex, or as hex with its text beside it
  -O0                   keep the leading zeros of hex, as in a MAC address
  -Op PRECISION         print floats with this printf precision, such as .2

Input:
  -Ib, -IR, -Iu         a name is a regular expression, is exact, or starts at mib-2
  -IS PREFIX, -Is SUFFIX  put this before, or after, each name
  -Ir                   do not check indexes and values against the MIB
  -Ih                   do not use display hints

Other:
  --NAME=VALUE          a directive of snmp.conf, which is where the defaults come from
  -H                    list those directives
  -d                    dump each packet to standard error
  -V, --version         print the version
  -D, -L, -P            accepted as in Net-SNMP; they change nothing`;

export function usageLine(name: string, command: AnyCommand): string {
  return `Usage: agentxd ${name} [OPTIONS] ${'run' in command ? 'AGENT ' : ''}${command.operands}`;
}

export function helpText(name: string, command: AnyCommand): string {
  const own = Object.entries(command.options).map(([option, meaning]) => `\n  ${option.padEnd(22)}${meaning}`);
  return [
    usageLine(name, command),
    'run' in command && COMMON,
    own.length > 0 && `Only for ${name}:${own.join('')}`,
    command.notes,
    `Examples:${command.examples.map((example) => `\n  agentxd ${name} ${example}`).join('')}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
