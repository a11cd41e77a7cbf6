import { onlyWord, parseBoolean } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { queryUserSection } from '../../daemon/arguments/query-user.js';
import type { ConfigWith } from '../../daemon/feature.js';
import type { EventLine } from './lines.js';

export interface EventsConfig {
  readonly lines: readonly EventLine[];
  /** Whether a trigger's objects come before its event's. */
  readonly isStrict: boolean;
}

function eventsSection(report: Report): Section<Promise<EventsConfig>> {
  const lines: Directive[] = [];
  let isStrict = false;
  const keep = (line: Directive): void => void lines.push(line);
  const isYes = (line: Directive): boolean => parseBoolean(onlyWord(line, 'yes or no'), line.name);
  return {
    directives: {
      monitor: keep,
      notificationEvent: keep,
      setEvent: keep,
      defaultMonitors: (line) => void (isYes(line) && keep(line)),
      strictDisman: (line) => void (isStrict = isYes(line)),
    },
    finish: async () => ({
      lines: lines.length > 0 ? await (await import('./lines.js')).parseLines(lines, report) : [],
      isStrict,
    }),
  };
}

export const SECTIONS = { queryUser: queryUserSection, events: eventsSection };

export type Config = ConfigWith<typeof SECTIONS>;

export const STATE_SECTION = 'events';
