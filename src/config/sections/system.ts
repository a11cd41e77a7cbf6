import type { Oid } from '../../../protocol/oid.js';
import { errorMessage } from '../../util/errors.js';
import { integerArgument, onlyWord } from '../arguments.js';
import { oidFinder } from '../oid-arguments.js';
import type { Directive, Origin, Report, Section } from '../section.js';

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

export function systemSection(report: Report): Section<Promise<SystemConfig>> {
  let objectId: { text: string; origin: Origin } | undefined;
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
      sysObjectID: (directive) => (objectId = { text: onlyWord(directive, 'an OID'), origin: directive.origin }),
      sysServices: (directive) => set({ sysServices: integerArgument(directive, 0, 127) }),
    },
    async finish() {
      if (!objectId) return config;
      const find = await oidFinder([objectId.text]);
      try {
        set({ sysObjectID: find(objectId.text) });
      } catch (error) {
        report.error(objectId.origin, `sysObjectID: ${errorMessage(error)}`);
      }
      return config;
    },
  };
}
