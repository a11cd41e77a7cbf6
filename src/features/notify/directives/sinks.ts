import { Version } from '../../../../protocol/snmp/message.js';
import { type Option, parseSessionOptions, splitOptions } from '../../../client/arguments.js';
import { DEFAULT_TIMING, parseSource, RECEIVER_DEFAULTS, type SessionSettings } from '../../../client/settings.js';
import { parseInteger } from '../../../config/arguments.js';
import type { Directive, Report } from '../../../config/section.js';
import { splitWords } from '../../../config/words.js';
import { checkSessionOptions, type DefaultVersion, parsePeerAddress } from '../../../daemon/arguments/peers.js';
import { namesTls, usesTls } from '../../../transport/address.js';
import { UserError } from '../../../util/errors.js';
import type { Origin } from '../../../util/origin.js';

const LABELS = ['profile', 'name', 'tag'];
const MAX_NAME_BYTES = 32;

/** One line's destination. Those without a name get one when all are known. */
export interface SinkLine {
  readonly origin: Origin;
  readonly name: string | undefined;
  readonly tag: string | undefined;
  readonly profile: string | undefined;
  readonly type: 'trap' | 'inform';
  readonly settings: SessionSettings;
}

const SINK_KINDS = {
  trapsink: { version: Version.v1, type: 'trap' },
  trap2sink: { version: Version.v2c, type: 'trap' },
  informsink: { version: Version.v2c, type: 'inform' },
} as const;

export function parseSink(kind: keyof typeof SINK_KINDS, { origin, rest }: Directive, trapCommunity: string): SinkLine {
  const usage = `write ${kind} [-profile P] [-name N] [-tag T] [-s SOURCE] HOST [COMMUNITY [PORT]]`;
  const words = splitWords(rest);
  const options: Option[] = [];
  // Options come first only, as a community may start with a hyphen.
  while (words[0]?.startsWith('-')) {
    const [flag = '', value] = words.splice(0, 2);
    if (![...LABELS, 's'].includes(flag.slice(1)) || value === undefined) {
      throw new UserError(`an option is unknown or has no value; ${usage}`);
    }
    options.push([flag.slice(1), value]);
  }
  const [host, community = trapCommunity, port, extra] = words;
  if (host === undefined) throw new UserError(`HOST is missing; ${usage}`);
  if (extra !== undefined) throw new UserError(`the line has too many words; ${usage}`);
  const defaults = port === undefined ? {} : { port: parseInteger(port, 'PORT', 1, 65_535) };
  if (namesTls(host)) throw new UserError('TLS carries no community; write trapsess [-Ci] tlstcp:HOST');
  const { version, type } = SINK_KINDS[kind];
  return toSink(origin, type, options, {
    ...DEFAULT_TIMING,
    address: parsePeerAddress(host, { ...RECEIVER_DEFAULTS, ...defaults }),
    security: { version, community: Buffer.from(community) },
  });
}

export function parseTrapSession({ origin, rest }: Directive, version: DefaultVersion, report: Report): SinkLine {
  const usage = 'write trapsess [-Ci] [-profile P] [-name N] [-tag T] [-s SOURCE] SNMPCMD_OPTIONS HOST';
  const { options, operands } = splitOptions(splitWords(rest), { switches: 'd', longNames: LABELS });
  const isInform = options.some(([name, value]) => name === 'C' && value === 'i');
  const others = options.filter(([name, value]) => ![...LABELS, 's'].includes(name) && name + value !== 'Ci');
  checkSessionOptions(others, origin, report, usage);
  if (operands.length !== 1) throw new UserError(`the line needs one HOST, and quotes around blanks; ${usage}`);
  const address = parsePeerAddress(operands[0]!, RECEIVER_DEFAULTS);
  const session = parseSessionOptions(version.addTo(options), { keysElsewhere: true, overTls: usesTls(address) });
  if (isInform && session.security.version === Version.v1) {
    throw new UserError('SNMPv1 has no informs; leave out -Ci, or use -v 2c');
  }
  return toSink(origin, isInform ? 'inform' : 'trap', options, { ...session, address });
}

function toSink(
  origin: Origin,
  type: SinkLine['type'],
  options: readonly Option[],
  settings: SessionSettings,
): SinkLine {
  const given = new Map(options);
  const [profile, name, tag] = LABELS.map((label) =>
    given.has(label) ? checkName(`-${label}`, given.get(label)!) : undefined,
  );
  if (tag && /\s/.test(tag)) throw new UserError('-tag takes one word, with no blank in it');
  const source = given.has('s') ? parseSource(given.get('s')!) : undefined;
  return { origin, name, tag, profile, type, settings: { ...settings, source } };
}

export function checkName(role: string, name: string): string {
  if (name !== '' && Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  throw new UserError(`${role} takes 1 to ${MAX_NAME_BYTES} bytes`);
}
