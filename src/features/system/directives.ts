import type { Oid } from '../../../protocol/oid.js';
import { octetsOf, onlyWord, parseInteger } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { oidFinder } from '../../daemon/arguments/oids.js';
import { errorMessage } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';

/** RFC 2579, DisplayString */
const MAX_TEXT_BYTES = 255;

/** Bytes where the file has a legacy encoding. */
type Text = string | Uint8Array;

export interface SystemConfig {
  readonly sysDescr?: Text;
  readonly sysObjectID?: Oid;
  readonly sysContact?: Text;
  readonly sysName?: Text;
  readonly sysLocation?: Text;
  readonly sysServices?: number;
}

export function systemSection(report: Report): Section<Promise<SystemConfig>> {
  let objectId: { text: string; origin: Origin } | undefined;
  let config: SystemConfig = {};
  const set = (change: SystemConfig): void => void (config = { ...config, ...change });

  /** The rest of the line is the value, quotes and # included, so that pollers see what snmpd showed them. */
  const text =
    (key: 'sysDescr' | 'sysContact' | 'sysName' | 'sysLocation') =>
    (directive: Directive): void => {
      const { rest, origin, asSaved } = directive;
      const octets = octetsOf(directive);
      if (octets.length === 0) report.warn(origin, `${key} has no text and is ignored; write "" for an empty value`);
      else if (octets.length <= MAX_TEXT_BYTES) set({ [key]: asSaved ? octets : rest === '""' ? '' : rest });
      else report.error(origin, `${key} is longer than ${MAX_TEXT_BYTES} bytes; shorten it`);
    };

  return {
    directives: {
      sysDescr: text('sysDescr'),
      sysContact: text('sysContact'),
      sysName: text('sysName'),
      sysLocation: text('sysLocation'),
      sysObjectID: (directive) => (objectId = { text: onlyWord(directive, 'an OID'), origin: directive.origin }),
      sysServices(directive) {
        const sysServices = parseInteger(onlyWord(directive, 'a number'), 'sysServices, usually 72,', 0, 2 ** 31 - 1);
        if (sysServices > 127)
          report.error(directive.origin, 'sysServices is served as written, but must be from 0 to 127; a host has 72');
        set({ sysServices });
      },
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
