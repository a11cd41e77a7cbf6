/** The lines about TLS, which listeners, sinks and proxies share. No file is read here. */

import { resolve } from 'node:path';
import { folderOf, onlyWord, parseBoolean, parseInteger, pathArgument } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { namesTls } from '../../transport/address.js';
import { NAME_SOURCES, type NameSource, parseTlsVersion, type TlsVersion } from '../../transport/tls/options.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { roughWords } from './rough-words.js';

const MAX_NAME_BYTES = 32;
const HASH_FLAG = /^--(md5|sha(1|224|256|384|512))$/i;
const MAP_USAGE = 'write certSecName PRIORITY CERTIFICATE --sn NAME, or end it in --rfc822, --dns, --ip, --any or --cn';
export const LOSS_OF_MAPPING = 'without the line, a later certSecName could give its certificates another name';

export interface Setting<T = string> {
  readonly origin: Origin;
  readonly value: T;
}

export interface MappingLine {
  readonly origin: Origin;
  readonly priority: number;
  readonly certificate: string;
  readonly gives: { readonly name: string } | { readonly from: NameSource };
}

/** For the sink of this name. */
export interface TargetLine {
  readonly origin: Origin;
  readonly name: string;
  /** Empty if only the host name is checked. */
  readonly certificate: string;
  readonly hostname: string;
}

type Single = 'localCert' | 'serverCert' | 'clientCert' | 'peerCert' | 'extraSubfolder' | 'ciphers';

export interface TlsLines extends Partial<Readonly<Record<Single, Setting>>> {
  /** Some address has the TLS transport. Otherwise the other lines have no effect. */
  readonly isUsed: boolean;
  /** Those of the files that the lines are in. */
  readonly folders: readonly string[];
  readonly minVersion?: Setting<TlsVersion>;
  readonly maxVersion?: Setting<TlsVersion>;
  readonly usesPrefix?: boolean;
  readonly trustCerts: readonly Setting[];
  readonly crlFiles: readonly Setting[];
  /** In the order in which they are tried. */
  readonly mappings: readonly MappingLine[];
  readonly params: readonly TargetLine[];
  readonly addresses: readonly TargetLine[];
}

const WEAKER = 'without the line, TLS would be weaker than was meant';
const OTHER_PEER = 'without the line, another peer could be accepted';
const OTHER_IDENTITY = 'without the line, another certificate would be shown';
const LOSSES: Readonly<Record<string, string>> = {
  x509CRLFile: 'without the line, revoked certificates would be accepted',
  tlsMinVersion: WEAKER,
  tlsAlgorithms: WEAKER,
  tsmUseTransportPrefix: 'without the line, certificates could get the rights of other names',
  peerCert: OTHER_PEER,
  snmpTlstmAddr: OTHER_PEER,
  localCert: OTHER_IDENTITY,
  serverCert: OTHER_IDENTITY,
  clientCert: OTHER_IDENTITY,
  snmpTlstmParams: OTHER_IDENTITY,
};

export function tlsSection(report: Report): Section<TlsLines> {
  let lines: TlsLines = {
    isUsed: false,
    folders: [],
    trustCerts: [],
    crlFiles: [],
    mappings: [],
    params: [],
    addresses: [],
  };
  const skipped: Directive[] = [];
  const losses: Setting[] = [];
  const set = ({ origin }: Directive, change: Partial<TlsLines>): void => {
    lines = { ...lines, ...change, folders: [...new Set([...lines.folders, folderOf(origin)])] };
  };
  const setting = <T>({ origin }: Directive, value: T): Setting<T> => ({ origin, value });
  const certificate = (line: Directive): Setting => setting(line, specifierIn(line, pathArgument(line)));
  const single = (key: Single) => (line: Directive) => set(line, { [key]: certificate(line) });
  const word = (line: Directive, what: string): Setting => setting(line, onlyWord(line, what));
  const version = (line: Directive): Setting<TlsVersion> => setting(line, parseTlsVersion(onlyWord(line, 'a version')));
  const listen = (line: Directive): void => {
    if (/tls/i.test(line.rest) && roughWords(line.rest).some((each) => each.split(',').some(namesTls)))
      set(line, { isUsed: true });
  };

  return {
    directives: {
      agentAddress: listen,
      trapsess: listen,
      proxy: listen,
      localCert: single('localCert'),
      serverCert: single('serverCert'),
      clientCert: single('clientCert'),
      defX509ServerPub: single('serverCert'),
      defX509ClientPub: single('clientCert'),
      peerCert: single('peerCert'),
      trustCert: (line) => set(line, { trustCerts: [...lines.trustCerts, certificate(line)] }),
      x509CRLFile: (line) =>
        set(line, { crlFiles: [...lines.crlFiles, setting(line, resolve(folderOf(line.origin), pathArgument(line)))] }),
      extraX509SubDir: (line) => set(line, { extraSubfolder: word(line, 'the name of a folder') }),
      tlsAlgorithms: (line) => set(line, { ciphers: word(line, "a list in OpenSSL's syntax") }),
      tlsMinVersion: (line) => set(line, { minVersion: version(line) }),
      tlsMaxVersion: (line) => set(line, { maxVersion: version(line) }),
      tsmUseTransportPrefix: (line) => set(line, { usesPrefix: parseBoolean(onlyWord(line, 'yes or no'), line.name) }),
      certSecName: (line) => set(line, { mappings: lines.mappings.concat(parseMapping(line)) }),
      snmpTlstmParams: (line) => set(line, { params: withTarget(lines.params, line, false) }),
      snmpTlstmAddr: (line) => set(line, { addresses: withTarget(lines.addresses, line, true) }),
    },
    critical: {
      ...Object.fromEntries(
        Object.entries(LOSSES).map(([name, loss]) => [name, (line: Directive) => losses.push(setting(line, loss))]),
      ),
      certSecName: (line) => skipped.push(line),
      trustCert: (line) => skipped.push({ ...line, rest: '' }),
    },
    finish() {
      const mappings = lines.mappings.toSorted((a, b) => a.priority - b.priority);
      for (const { origin, rest } of skipped) {
        const priority = Number(/^\d+(?=\s)/.exec(rest)?.[0] ?? 0);
        const later = mappings.filter((other) => other.priority >= priority);
        if (later.length > (rest === '' ? 1 : 0)) losses.push({ origin, value: LOSS_OF_MAPPING });
      }
      if (lines.isUsed) for (const { origin, value } of losses) report.fatal(origin, value);
      return { ...lines, mappings };
    },
  };
}

function specifierIn({ origin }: Directive, text: string): string {
  return text.includes('/') ? resolve(folderOf(origin), text) : text;
}

/** The length of a fingerprint tells its hash, so the flag before it is passed over. */
function wordsOf({ rest }: Directive): string[] {
  return splitWords(rest).filter((each, at) => at !== 1 || !HASH_FLAG.test(each));
}

function parseMapping(line: Directive): MappingLine {
  const [priority = '', certificate, flag = '', ...more] = wordsOf(line);
  const from = NAME_SOURCES.find((source) => `--${source}` === flag.toLowerCase());
  if (!certificate || (from ? more.length > 0 : flag.toLowerCase() !== '--sn' || more.length !== 1))
    throw new UserError(MAP_USAGE);
  return {
    origin: line.origin,
    priority: parseInteger(priority, 'PRIORITY', 0, 2 ** 32 - 1),
    certificate: specifierIn(line, certificate),
    gives: from ? { from } : { name: checkName(more[0]!) },
  };
}

function withTarget(earlier: readonly TargetLine[], line: Directive, isAddress: boolean): TargetLine[] {
  const [name, certificate, hostname = '', ...more] = wordsOf(line);
  if (name === undefined || certificate === undefined || more.length > 0 || (!isAddress && (hostname || !certificate)))
    throw new UserError(`write ${line.name} NAME ${isAddress ? 'CERTIFICATE [HOSTNAME]' : 'CERTIFICATE'}`);
  if (!certificate && (hostname === '' || hostname === '*'))
    throw new UserError('this would accept any certificate; give a fingerprint or a host name');
  if (earlier.some((other) => other.name === name)) throw new UserError('an earlier line has the same NAME');
  return [
    ...earlier,
    { origin: line.origin, name: checkName(name), certificate: specifierIn(line, certificate), hostname },
  ];
}

function checkName(name: string): string {
  if (/^[^\p{Cc}\uFFFD]+$/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  throw new UserError(`NAME takes 1 to ${MAX_NAME_BYTES} bytes of text`);
}
