import { parseOid } from '../../../protocol/oid.js';
import type { Directive, Report } from '../../config/section.js';
import { type Draft, parseAssignment, parseInteger32, readLines } from '../../daemon/arguments/action-words.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { defaultMonitors } from './default-monitors.js';
import { type MonitorLine, parseMonitor } from './monitor-line.js';
import { type ObjectChoice, parseName, takeObject } from './words.js';

export interface NotificationLine {
  readonly kind: 'notification';
  readonly origin: Origin;
  readonly name: string;
  readonly oid: string;
  readonly objects: readonly ObjectChoice[];
}

export interface SetLine extends ObjectChoice {
  readonly kind: 'set';
  readonly origin: Origin;
  readonly name: string;
  readonly value: number;
}

export type EventLine = MonitorLine | NotificationLine | SetLine;

const NOTIFICATION_USAGE = 'write: notificationEvent NAME NOTIFICATION [-m] [-i OID | -o OID]...';
const SET_USAGE = 'write: setEvent NAME [-I] OID = VALUE';

export async function parseLines(lines: readonly Directive[], report: Report): Promise<EventLine[]> {
  const needsMibs = lines.some(({ name, rest }) => /^notif/i.test(name) && /\s-m\b/.test(rest));
  const objectsOf = needsMibs ? (await import('./standard-objects.js')).standardObjects() : () => undefined;
  const parse = ({ name, origin }: Directive, words: string[]): Draft<EventLine | EventLine[]> => {
    switch (name.toLowerCase()) {
      case 'monitor':
        return parseMonitor(origin, words);
      case 'setevent':
        return parseSet(origin, words);
      case 'notificationevent':
        return parseNotification(origin, words, objectsOf);
      default:
        return { oids: [], finish: () => defaultMonitors(origin) };
    }
  };
  return (await readLines(lines, report, parse)).flat();
}

function parseNotification(
  origin: Origin,
  [given, notification, ...words]: string[],
  objectsOf: (oid: readonly number[], asTyped: string) => readonly string[] | undefined,
): Draft<NotificationLine> {
  if (!notification) throw new UserError(NOTIFICATION_USAGE);
  const name = parseName(given!);
  const hasStandard = words[0] === '-m' && words.shift() !== undefined;
  const objects: ObjectChoice[] = [];
  for (let word; (word = words.shift()) !== undefined;) {
    // -w is an old spelling of -i.
    if (/^-[iow]$/.test(word)) objects.push(takeObject(word, words, word === '-o'));
    else if (word.startsWith('-')) throw new UserError(`${word} is out of place; ${NOTIFICATION_USAGE}`);
    else objects.push({ oid: word, isWildcard: true });
  }
  return {
    oids: [notification, ...objects.map(({ oid }) => oid)],
    finish(find) {
      const oid = find(notification);
      const standard = hasStandard ? objectsOf(parseOid(oid), notification) : [];
      if (!standard) throw new UserError('-m: no MIB defines that notification; list its objects with -o and -i');
      const all = [
        ...standard.map((each) => ({ oid: each, isWildcard: true })),
        ...objects.map((each) => ({ ...each, oid: find(each.oid) })),
      ];
      return { kind: 'notification', origin, name, oid, objects: all };
    },
  };
}

function parseSet(origin: Origin, [given = '', ...words]: string[]): Draft<SetLine> {
  const isWildcard = words[0] !== '-I';
  const { oid, value: text } = parseAssignment(words.slice(isWildcard ? 0 : 1), SET_USAGE);
  const value = parseInteger32(text);
  const name = parseName(given);
  return { oids: [oid], finish: (find) => ({ kind: 'set', origin, name, oid: find(oid), isWildcard, value }) };
}
