/** snmp.conf(5). Each directive becomes the option that it is the default for. */
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Option, parseSessionOptions } from '../../../client/arguments.js';
import { integerArgument, onlyWord, parseBoolean, pathArgument } from '../../../config/arguments.js';
import { configFilePaths } from '../../../config/search-path.js';
import type { Directive, Report } from '../../../config/section.js';
import { splitWords } from '../../../config/words.js';
import { roughWords } from '../../../daemon/arguments/rough-words.js';
import { SNMPD_DIRECTIVES } from '../../../daemon/settings/known-directives.js';
import { UserError } from '../../../util/errors.js';
import { parsePrecision } from '../printing/float.js';
import { BlockingFileReader, isThere } from './conf-files.js';

/** An option with this value takes back the ones of its name before it. */
const OFF = '\0';
const VALID_SESSION: readonly Option[] = Object.entries({ u: 'u', c: 'c', l: 'priv', A: '12345678', X: '12345678' });

type Translate = (directive: Directive) => readonly Option[];

const flag =
  (option: string): Translate =>
  (directive) => [[option, parseBoolean(onlyWord(directive, 'yes or no'), directive.name) ? '' : OFF]];

/** The whole line, or what its quotes enclose. */
const text =
  (...options: string[]): Translate =>
  (directive) => {
    const value = directive.rest.startsWith('"') ? splitWords(directive.rest)[0]! : directive.rest;
    return options.map((option) => [option, value]);
  };

const number =
  (option: string, min: number, max: number): Translate =>
  (directive) => [[option, String(integerArgument(directive, min, max))]];

/** Checked here, where a mistake can be given its file and line. */
const checked =
  (
    option: string,
    check = (word: string): unknown => parseSessionOptions([...VALID_SESSION, [option, word]]),
  ): Translate =>
  (directive) => {
    const word = onlyWord(directive, `what -${option} takes`);
    check(word);
    return [[option, word]];
  };

const oidFormat: Translate = (directive) => {
  const formats = ['OS', 'Os', 'OS', 'Of', 'On', 'Ou'];
  return [[formats[integerArgument(directive, 0, formats.length - 1)]!, '']];
};

const TLS_DEFAULTS = 'localCert peerCert trustCert x509CRLFile tlsAlgorithms tlsMinVersion tlsMaxVersion'.split(' ');

/** Checked only when TLS is used, and then a mistake stops the command: to leave the line out could weaken it. */
const tlsDefault =
  (key: string): Translate =>
  (directive) => [['defT', `${key}=${roughWords(directive.rest).join(' ')}`]];

const DIRECTIVES: Readonly<Record<string, Translate>> = {
  defVersion: checked('v'),
  defCommunity: text('c'),
  defSecurityName: text('u'),
  defSecurityLevel: checked('l'),
  defAuthType: checked('a'),
  defPrivType: checked('x'),
  defPassphrase: text('passphrase'),
  defAuthPassphrase: text('A'),
  defPrivPassphrase: text('X'),
  defAuthMasterKey: text('3m'),
  defPrivMasterKey: text('3M'),
  defAuthLocalizedKey: text('3k'),
  defPrivLocalizedKey: text('3K'),
  defContext: text('n'),
  timeout: checked('t'),
  retries: checked('r'),
  dumpPacket: flag('d'),

  ...Object.fromEntries(TLS_DEFAULTS.map((key) => [key, tlsDefault(key)])),
  clientCert: text('clientCert'),
  serverCert: text('serverCert'),
  defX509ClientPub: text('clientCert'),
  defX509ServerPub: text('serverCert'),
  extraX509SubDir: text('extraX509SubDir'),

  defaultPort: number('defaultPort', 1, 65_535),
  transport: text('transport'),
  alias: aliasDirective,
  clientaddr: text('clientaddr'),
  clientaddrUsesPort: flag('clientaddrUsesPort'),
  dontLoadHostConfig: flag('dontLoadHostConfig'),

  mibdirs: text('mibdirs'),
  // Debian ships `mibs :` only because it ships no MIB files. Ours are built in.
  mibs: (directive) => (directive.rest === ':' ? [] : text('mibs')(directive)),
  mibfile: (directive) => [['mibfile', pathArgument(directive)]],

  noRangeCheck: flag('Ir'),
  noDisplayHint: flag('Ih'),
  printNumericEnums: flag('Oe'),
  printNumericOids: flag('On'),
  dontBreakdownOids: flag('Ob'),
  escapeQuotes: flag('OE'),
  quickPrinting: flag('Oq'),
  printValueOnly: flag('Ov'),
  dontPrintUnits: flag('OU'),
  numericTimeticks: flag('Ot'),
  printHexText: flag('OT'),
  extendedIndex: flag('OX'),
  hexOutputLength: number('hexOutputLength', 0, 65_535),
  suffixPrinting: oidFormat,
  oidOutputFormat: oidFormat,
  outputPrecision: checked('Op', parsePrecision),
  noTokenWarnings: () => [],
};

export const DIRECTIVE_NAMES = Object.keys(DIRECTIVES);

const BY_LOWER_CASE = new Map(Object.entries(DIRECTIVES).map(([name, translate]) => [name.toLowerCase(), translate]));

function aliasDirective({ rest }: Directive): Option[] {
  const [name, address, extra] = splitWords(rest);
  if (address === undefined || extra !== undefined) throw new UserError('alias takes a name and an address');
  return [[`alias:${name}`, address]];
}

/** Directives that Net-SNMP has and that mean nothing here are passed over. */
function translate(directive: Directive): readonly Option[] {
  const name = directive.name.toLowerCase();
  const known = BY_LOWER_CASE.get(name);
  if (!known && !SNMPD_DIRECTIVES.has(name)) {
    // A stray line of this file may well be a passphrase.
    const subject = directive.origin.line === undefined ? `--${directive.name}` : 'this directive';
    throw new UserError(`${subject} is not known; check its spelling`);
  }
  return known?.(directive) ?? [];
}

/** Reads NAME.conf and NAME.local.conf along the search path. A line that is wrong is reported and left out. */
export async function readDefaults(name: string, report: Report): Promise<Option[]> {
  const options: Option[] = [];
  const reader = new BlockingFileReader(
    SNMPD_DIRECTIVES,
    report,
    async (directive) => void options.push(...translate(directive)),
  );
  for (const path of configFilePaths(name, ['/etc/snmp', '/usr/share/snmp', join(homedir(), '.snmp')])) {
    if (isThere(path)) await reader.readFile(path, 'snmp');
  }
  return options;
}

export function translateDirectives(directives: readonly Option[]): Option[] {
  return directives.flatMap(([name, rest]) => translate({ name, rest, origin: { file: 'the command line' } }));
}

/** One list from several, weakest first. defPassphrase is weaker than any other secret. */
export function mergeOptions(...layers: (readonly Option[])[]): Option[] {
  const all = layers.flat();
  const shared = all.flatMap(([name, value]): Option[] =>
    name === 'passphrase'
      ? [
          ['A', value],
          ['X', value],
        ]
      : [],
  );
  const lastOff = new Map(all.flatMap(([name, value], at) => (value === OFF ? [[name, at]] : [])));
  return [...shared, ...all.filter(([name], at) => at > (lastOff.get(name) ?? -1))];
}
