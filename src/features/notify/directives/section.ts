import type { Source } from '../../../client/settings.js';
import { onlyWord } from '../../../config/arguments.js';
import type { Directive, Report, Section } from '../../../config/section.js';
import { parsePeerAddress } from '../../../daemon/arguments/peers.js';
import { sourceSection } from '../../../daemon/arguments/source.js';
import type { FamilyRule } from '../../../master/access/rules.js';
import { UserError } from '../../../util/errors.js';
import { formatOrigin, type Origin } from '../../../util/origin.js';
import { type FilterLine, parseFilter, resolveFilters } from './filters.js';
import { parseSink, parseTrapSession, type SinkLine } from './sinks.js';

export interface SinkConfig extends SinkLine {
  readonly name: string;
  readonly tag: string;
}

export interface NotifyConfig {
  readonly sinks: readonly SinkConfig[];
  /** A family's view is the name of its profile. */
  readonly filters: readonly FamilyRule[];
  /** Undefined leaves it to snmpEnableAuthenTraps. */
  readonly authenticationTraps?: boolean;
  /** A host name or an IPv4 address. */
  readonly v1TrapHost?: string;
  readonly source?: Source;
}

export function notifySection(report: Report): Section<Promise<NotifyConfig>> {
  const lines: SinkLine[] = [];
  const filterLines: FilterLine[] = [];
  const skippedFilters: Directive[] = [];
  let community = 'public';
  const sourceLines = sourceSection();
  let config: Omit<NotifyConfig, 'sinks' | 'filters'> = {};
  const set = (change: typeof config): void => void (config = { ...config, ...change });

  return {
    directives: {
      trapcommunity: (directive) => void (community = onlyWord(directive, 'a community')),
      trapsink: (directive) => lines.push(parseSink('trapsink', directive, community)),
      trap2sink: (directive) => lines.push(parseSink('trap2sink', directive, community)),
      informsink: (directive) => lines.push(parseSink('informsink', directive, community)),
      trapsess: (directive) => lines.push(parseTrapSession(directive, report)),
      notificationFilter: (directive) => filterLines.push(parseFilter(directive, report)),
      authtrapenable: (directive) => set({ authenticationTraps: parseEnabled(directive) }),
      v1trapaddress: (directive) => set({ v1TrapHost: parseIpv4Host(onlyWord(directive, 'an IPv4 address')) }),
      ...sourceLines.directives,
    },
    critical: { notificationFilter: (line) => skippedFilters.push(line) },
    async finish() {
      const source = sourceLines.finish();
      const filters = await resolveFilters(filterLines, skippedFilters, report);
      const sinks = nameSinks(lines, report);
      for (const { profile, origin } of sinks) {
        if (profile === undefined || filters.some(({ view }) => view === profile)) continue;
        report.warn(origin, 'no notificationFilter line has this profile, so nothing is filtered; check its name');
      }
      return { ...config, source, sinks, filters };
    },
  };
}

/** Unnamed sinks are internal0, internal1 and so on, as under snmpd. */
function nameSinks(lines: readonly SinkLine[], report: Report): SinkConfig[] {
  const chosen = new Set(lines.map(({ name }) => name));
  const origins = new Map<string, Origin>();
  let count = 0;
  const freshName = (): string => {
    while (chosen.has(`internal${count}`)) count++;
    return `internal${count++}`;
  };
  return lines.flatMap((line) => {
    const name = line.name ?? freshName();
    const first = origins.get(name);
    if (first) report.error(line.origin, `${formatOrigin(first)} has the same -name; give each sink its own`);
    else origins.set(name, line.origin);
    return first ? [] : { ...line, name, tag: line.tag ?? name.replace(/\s/g, '_') };
  });
}

function parseEnabled(directive: Directive): boolean {
  const word = onlyWord(directive, '1 or 2');
  if (/^(1|enabled?|yes|true|on)$/i.test(word)) return true;
  if (/^(2|0|disabled?|no|false|off)$/i.test(word)) return false;
  throw new UserError(`${directive.name} takes 1 to send authenticationFailure traps, or 2 not to`);
}

function parseIpv4Host(text: string): string {
  const address = parsePeerAddress(text, { transport: 'udp', port: 162 });
  if (address.transport !== 'unix' && address.family === 4) return address.host;
  throw new UserError('v1trapaddress takes an IPv4 address or a host name');
}
