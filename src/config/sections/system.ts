import { isEncodable, type Oid, parseOid } from '../../../protocol/oid.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { integerArgument, onlyWord } from '../arguments.js';
import type { Directive, Report, Section } from '../section.js';

/** RFC 2579, DisplayString */
const MAX_TEXT_BYTES = 255;

export interface SystemConfig {
  readonly sysDescr?: string;
  readonly sysObjectID?: Oid;
  readonly sysContact?: string;
  readonly sysName?: string;
  readonly sysLocation?: string;
  readonly sysServices?: number;
}

export function systemSection(report: Report): Section<SystemConfig> {
  let config: SystemConfig = {};
  const set = (change: SystemConfig): void => void (config = { ...config, ...change });

  /** The rest of the line is the value, quotes and # included, so that pollers see what snmpd showed them. */
  const text =
    (key: 'sysDescr' | 'sysContact' | 'sysName' | 'sysLocation') =>
    ({ rest, origin }: Directive): void => {
      if (rest === '') report.warn(origin, `${key} has no text and is ignored; write "" for an empty value`);
      else if (Buffer.byteLength(rest) <= MAX_TEXT_BYTES) set({ [key]: rest === '""' ? '' : rest });
      else report.warn(origin, `${key} is longer than ${MAX_TEXT_BYTES} bytes and is ignored; shorten it`);
    };

  return {
    directives: {
      sysDescr: text('sysDescr'),
      sysContact: text('sysContact'),
      sysName: text('sysName'),
      sysLocation: text('sysLocation'),
      sysObjectID: (directive) => set({ sysObjectID: parseObjectId(onlyWord(directive, 'an OID')) }),
      sysServices: (directive) => set({ sysServices: integerArgument(directive, 0, 127) }),
    },
    finish: () => config,
  };
}

function parseObjectId(text: string): Oid {
  try {
    const oid = parseOid(text);
    if (!isEncodable(oid)) throw new RangeError('no OID starts with those numbers; most start with .1.3.6.1.4.1');
    return oid;
  } catch (error) {
    throw new UserError(`sysObjectID: ${errorMessage(error)}`);
  }
}
