import { formatOid, isEncodable, MAX_ARCS, type Oid, parseOid } from '../../../protocol/oid.js';
import type { Directive, Report } from '../../config/section.js';
import { takeWord } from '../../config/words.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { type OptionName, type ScriptOptions, takeOptions } from './options.js';

/** nsExtendObjects */
export const EXTEND_ROOT = '.1.3.6.1.4.1.8072.1.3.2';
const DEFAULT_CACHE_SECONDS = 5;
const DEFAULT_PRIORITY = 127;
/** Of an nsExtendOutLine, besides root and name: table, entry, column, the name's length and the line. */
const OTHER_ARCS = 5;
const LIMITS: readonly OptionName[] = ['timeout', 'maxOutput', 'user'];

export interface ScriptLine extends Pick<ScriptOptions, 'timeoutMs' | 'maxOutputBytes' | 'user'> {
  readonly root: string;
  readonly origin: Origin;
}

export interface ExtendKind {
  readonly usesShell: boolean;
  readonly isFix: boolean;
  readonly isInExtTable: boolean;
}

export interface ExtendLine extends ScriptLine, ExtendKind, Pick<ScriptOptions, 'refreshSeconds'> {
  readonly name: string;
  readonly program: string;
  readonly args: string;
  readonly cacheSeconds: number;
}

export interface PassLine extends ScriptLine, Pick<ScriptOptions, 'setStrings'> {
  readonly directive: 'pass' | 'pass_persist';
  readonly priority: number;
  readonly commandLine: string;
}

export function parseExtend(directive: Directive, kind: ExtendKind, report: Report): ExtendLine {
  const { origin } = directive;
  const { options, rest } = takeOptions(directive.rest, [
    'cacheTime',
    'execType',
    ...LIMITS,
    ...(kind.isFix ? [] : (['refresh'] as const)),
  ]);
  const { execType = 'exec', cacheSeconds, ...others } = options;
  const first = takeWord(rest);
  const hasRoot = first?.word.startsWith('.') === true;
  if (hasRoot && kind.isInExtTable) throw new UserError('this form has no OID any more; write extend in its place');
  const root = parseRoot(hasRoot ? first.word : EXTEND_ROOT);
  const token = hasRoot ? takeWord(first.rest) : first;
  const program = token && takeWord(token.rest);
  if (!token || !program?.word) throw new UserError(`write ${directive.name} [OPTIONS] NAME PROG ARGS`);

  const name = kind.isFix ? `${token.word}Fix` : token.word;
  const room = MAX_ARCS - OTHER_ARCS - root.length;
  if (Buffer.byteLength(name) > room) throw new UserError(`the NAME is part of an OID; shorten it to ${room} bytes`);
  if (/^1(\.\d+){3,}$/.test(name)) report.warn(origin, `${name} is taken as the NAME; an OID starts with a dot`);
  if (!/^(exec|sh)$/i.test(execType)) report.warn(origin, '-execType is exec or sh; this line runs as exec');
  return {
    ...kind,
    ...others,
    origin,
    root: formatOid(root),
    name,
    program: program.word,
    args: program.rest.startsWith('#') ? '' : program.rest,
    usesShell: kind.usesShell || execType.toLowerCase() === 'sh',
    // To snmpd, 0 is the default.
    cacheSeconds: cacheSeconds || DEFAULT_CACHE_SECONDS,
  };
}

export function parsePass({ rest: line, origin }: Directive, directive: PassLine['directive']): PassLine {
  const { options, rest } = takeOptions(line, ['p', ...LIMITS, 'setStrings']);
  // snmpd ends the command at the first # or ;, in quotes too.
  const [, oid, command = ''] = /^(\S+)([^#;]*)/.exec(rest) ?? [];
  const commandLine = command.trim();
  if (oid === undefined || commandLine === '') throw new UserError(`write ${directive} [OPTIONS] OID PROG ARGS`);
  return { priority: DEFAULT_PRIORITY, ...options, directive, origin, root: formatOid(parseRoot(oid)), commandLine };
}

function parseRoot(text: string): Oid {
  try {
    const oid = parseOid(text.replace(/\.$/, ''));
    if (isEncodable(oid)) return oid;
  } catch {
    // Its message quotes the word, which may be anything.
  }
  throw new UserError('the OID must be numbers and dots, such as .1.3.6.1.4.1.8072.9999');
}
