import type { Source } from '../../../client/settings.js';
import { onlyWord } from '../../../config/arguments.js';
import type { Directive, Handlers, Report, Section } from '../../../config/section.js';
import { DefaultVersion, parsePeerAddress } from '../../../daemon/arguments/peers.js';
import { sourceSection } from '../../../daemon/arguments/source.js';
import type { FamilyRule } from '../../../master/access/rules.js';
import type { Tables } from '../../../state/managed-rows.js';
import { UserError } from '../../../util/errors.js';
import { formatOrigin, type Origin } from '../../../util/origin.js';
import type { NotifyRules, TargetRules } from '../rules.js';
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
  /** From lines such as targetAddr. */
  readonly rows?: Tables<TargetRules & NotifyRules>;
  /** Undefined leaves it to snmpEnableAuthenTraps. */
  readonly authenticationTraps?: boolean;
  /** A host name or an IPv4 address. */
  readonly v1TrapHost?: string;
  readonly source?: Source;
}

const ROW_DIRECTIVES = [
  'targetAddr',
  'targetParams',
  'snmpNotifyTable',
  'snmpNotifyFilterTable',
  'snmpNotifyFilterProfileTable',
];

export function notifySection(report: Report): Section<Promise<NotifyConfig>> {
  const lines: SinkLine[] = [];
  const filterLines: FilterLine[] = [];
  const skippedFilters: Directive[] = [];
  const rowLines: Directive[] = [];
  const skippedRows: Directive[] = [];
  const collect = (into: Directive[]): Handlers =>
    Object.fromEntries(ROW_DIRECTIVES.map((name) => [name, (line: Directive) => into.push(line)]));
  const version = new DefaultVersion();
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
      trapsess: (directive) => lines.push(parseTrapSession(directive, version, report)),
      notificationFilter: (directive) => filterLines.push(parseFilter(directive, report)),
      authtrapenable: (directive) => set({ authenticationTraps: parseEnabled(directive) }),
      v1trapaddress: (directive) => set({ v1TrapHost: parseIpv4Host(onlyWord(directive, 'an IPv4 address')) }),
      ...sourceLines.directives,
      ...version.directives,
      ...collect(rowLines),
    },
    critical: { notificationFilter: (line) => skippedFilters.push(line), ...collect(skippedRows) },
    async finish() {
      const source = sourceLines.finish();
      const filters = await resolveFilters(filterLines, skippedFilters, report);
      const sinks = nameSinks(lines, report);
      for (const { profile, origin } of sinks) {
        if (profile === undefined || filters.some(({ view }) => view === profile)) continue;
        report.warn(origin, 'no notificationFilter line has this profile, so nothing is filtered; check its name');
      }
      const hasRows = rowLines.length + skippedRows.length > 0;
      const rows = hasRows ? (await import('./rows.js')).resolveRows(rowLines, skippedRows, report) : undefined;
      return { ...config, source, sinks, filters, rows };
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
