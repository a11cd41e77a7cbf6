import { hostname } from 'node:os';
import type { Directive } from '../config/section.js';
import type { ConfigSources } from '../daemon/settings/config.js';
import { type LogTarget, parseLogOption } from '../log/options.js';
import { closestWord } from '../util/closest-word.js';
import { UserError } from '../util/errors.js';

export const FLAGS_HELP = `
The daemon's flags, which are snmpd's:
  -c FILE[,...]        read these configuration files too
  -C                   do not read the default configuration files
  --DIRECTIVE=VALUE    as a last line of the configuration
  -x ADDRESS           listen for AgentX subagents at this address
  -X                   be a subagent of the master at that address instead
  -n NAME              read NAME.conf, keep a state of that name, and log as NAME
  -u USER, -g GROUP    whom to run as once the sockets are open
  -p FILE              write the process ID there once the daemon answers
  -U                   leave that file at exit
  -I [-]MODULE[,...]   run only these modules, or with a - all but these
  -m MIBS, -M FOLDERS  where to find the OID names that the configuration uses
  -Le, -Lo, -Ln        log to standard error (the default), output, or nowhere
  -Lf FILE, -Ls d      log to a file, or to syslog; -LOw logs warnings and up
  -A                   add to the log file instead of emptying it
  --log-json           log one JSON object a line
  -a                   log the address of each manager
  -d                   log each message, without its community or values
  -D[TOKENS]           log debug messages too
  -f, -r, -q, -V       accepted; they change nothing
  -H                   list the directives that agentxd implements
  -v, --version        print the version`;

export interface DaemonFlags {
  sources: { -readonly [Key in keyof ConfigSources]: ConfigSources[Key] } & {
    files: string[];
    commandLine: Directive[];
  };
  log: { targets: LogTarget[]; append?: boolean; json?: boolean; debug?: boolean; name?: string };
  /** What -m and -M say, which snmpd also passes on to scripts this way. */
  environment: { MIBS?: string; MIBDIRS?: string };
  pidFile?: string;
  trace?: 'senders' | 'messages';
  /** Something to print instead of running. */
  show?: 'help' | 'version' | 'directives';
}

type NextArgument = () => string | undefined;

const SWITCHES: Readonly<Record<string, (flags: DaemonFlags) => unknown>> = {
  a: (flags) => (flags.trace ??= 'senders'),
  A: (flags) => (flags.log.append = true),
  C: (flags) => (flags.sources.useDefaults = false),
  d: (flags) => (flags.trace = 'messages'),
  f: () => {},
  h: (flags) => (flags.show = 'help'),
  H: (flags) => (flags.show = 'directives'),
  q: () => {},
  r: () => {},
  s: (flags) => flags.log.targets.push({ kind: 'syslog', facility: 'daemon' }),
  U: (flags) => addDirective(flags, 'leave_pidfile', 'yes'),
  v: (flags) => (flags.show = 'version'),
  V: () => {},
  X: (flags) => (flags.sources.isSubagent = true),
};

const WITH_VALUE: Readonly<Record<string, (flags: DaemonFlags, value: string, next: NextArgument) => unknown>> = {
  c: (flags, files) => flags.sources.files.push(...files.split(',').filter(Boolean)),
  g: (flags, group) => addDirective(flags, 'agentgroup', group),
  I: (flags, modules) => addDirective(flags, '-I', modules),
  l: (flags, path) => flags.log.targets.push({ kind: 'file', path }),
  L: (flags, option, next) => flags.log.targets.push(parseLogOption(option, next)),
  m: (flags, modules) => (flags.environment.MIBS = modules),
  M: (flags, folders) => (flags.environment.MIBDIRS = folders),
  n: (flags, name) => {
    if (!/^\w[\w.@+-]{0,63}$/.test(name))
      throw new UserError('-n takes a name for files: up to 64 letters, digits and . _ - + @, such as snmpd-lab');
    flags.log.name = name;
    flags.sources.name = name === 'snmpd' || name === 'agentxd' ? undefined : name;
  },
  p: (flags, path) => (flags.pidFile = path),
  P: (flags, path) => (flags.pidFile = path),
  u: (flags, user) => addDirective(flags, 'agentuser', user),
  x: (flags, address) => {
    addDirective(flags, 'master', 'agentx');
    addDirective(flags, 'agentXSocket', asOneWord(address));
  },
};

const LONG_SWITCHES: Readonly<Record<string, (flags: DaemonFlags) => unknown>> = {
  help: SWITCHES.h!,
  version: SWITCHES.v!,
  'log-json': (flags) => (flags.log.json = true),
};

/** snmpd's command line, which no general parser reads: -D has an optional value, and -L takes up to three. */
export function parseDaemonFlags(args: readonly string[], commands: readonly string[] = []): DaemonFlags {
  const flags: DaemonFlags = {
    sources: { files: [], useDefaults: true, commandLine: [] },
    log: { targets: [] },
    environment: {},
  };
  const rest = [...args];
  const next: NextArgument = () => rest.shift();
  for (let word = next(); word !== undefined; word = next()) {
    if (word === '--') for (const address of rest.splice(0)) takeAddress(flags, address, commands);
    else if (word.startsWith('--')) takeLongFlag(flags, word.slice(2));
    else if (/^-./s.test(word)) takeLetters(flags, word.slice(1), next);
    else takeAddress(flags, word, commands);
  }
  return flags;
}

function takeLetters(flags: DaemonFlags, letters: string, next: NextArgument): void {
  const [letter, attached] = [letters[0]!, letters.slice(1)];
  if (letter === 'D') {
    flags.log.debug = true;
  } else if (WITH_VALUE[letter]) {
    const value = attached || next();
    if (value === undefined) throw new UserError(`-${letter} needs a value; see agentxd --help`);
    WITH_VALUE[letter](flags, value, next);
  } else if (SWITCHES[letter]) {
    SWITCHES[letter](flags);
    if (attached) takeLetters(flags, attached, next);
  } else {
    throw new UserError(`unknown flag -${letter}; see agentxd --help`);
  }
}

function takeLongFlag(flags: DaemonFlags, text: string): void {
  const [, name, value] = /^(\w[\w-]*)[=\s](.*)$/s.exec(text) ?? [];
  if (name !== undefined) return addDirective(flags, name, value!.trim());
  if (!Object.hasOwn(LONG_SWITCHES, text))
    throw new UserError(`unknown flag --${text}; a directive is written --DIRECTIVE=VALUE. See agentxd --help`);
  LONG_SWITCHES[text]!(flags);
}

/** A plain word is far more often a mistyped command than a host. */
function takeAddress(flags: DaemonFlags, word: string, commands: readonly string[]): void {
  const isPlainWord = /^[a-z][\w-]*$/i.test(word) && !['localhost', hostname()].includes(word);
  if (!isPlainWord) return addDirective(flags, 'agentAddress', asOneWord(word));
  if (commands.includes(word)) throw new UserError(`the command comes before its flags: agentxd ${word} ...`);
  const meant = closestWord(word, commands);
  const hint = meant ? `did you mean ${meant}?` : 'see agentxd --help.';
  throw new UserError(`unknown command "${word}"; ${hint} To listen on a host of that name, write udp:${word}`);
}

function addDirective({ sources }: DaemonFlags, name: string, rest: string): void {
  sources.commandLine.push({ origin: { file: 'command line' }, name, rest });
}

/** The shell has split the arguments already, so a space in a path is part of it. */
function asOneWord(address: string): string {
  return address.includes('/') ? address.replace(/[\s\\]/g, '\\$&') : address;
}
