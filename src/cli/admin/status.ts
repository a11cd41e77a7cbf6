import type { StatusRow } from '../../daemon/feature.js';
import { groupBy } from '../../util/collections.js';
import { printable } from '../../util/text.js';
import { formatSection, printLines } from '../print.js';
import { askDaemon, type LocationFlags } from './ask-daemon.js';

const MAX_REGIONS_SHOWN = 20;
const MAX_SIBLINGS_SHOWN = 4;

export async function status(flags: LocationFlags & { readonly json?: true }): Promise<void> {
  const report = await askDaemon(flags, 'status');
  if (flags.json) return printLines(JSON.stringify(report, undefined, 2).split('\n').map(escapeForJson));
  const { pid, startedAt, configuration, requests, listeners, subagents, ...tables } = report;
  const { files, loadedAt, reloadFailure, skipped = [] } = configuration;
  printLines([
    `agentxd, process ${pid}, running since ${startedAt}`,
    `Configuration: ${files.join(', ') || 'no file'}, read at ${loadedAt}`,
    ...(reloadFailure === undefined ? [] : [`Last reload: ${reloadFailure}`]),
    ...formatSection(
      'Skipped lines',
      skipped.map(({ place, problem }) => [place, problem]),
    ),
    ...formatRows('requests', [requests]),
    ...formatRows('listeners', listeners),
    ...formatRows(
      'subagents',
      subagents.map(({ regions, ...row }) => ({ ...row, regions: regions.length })),
    ),
    ...Object.entries(tables as Record<string, StatusRow[]>).flatMap(([name, rows]) => formatRows(name, rows)),
    ...formatSection(
      'Regions',
      subagents.flatMap(({ session, name, regions }) =>
        abridge(foldSiblings(regions)).map((region, at) =>
          at === 0 ? [String(session), name, region] : ['', '', region],
        ),
      ),
    ),
  ]);
}

function formatRows(name: string, rows: readonly StatusRow[]): string[] {
  if (rows.length === 0) return [];
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const title = spaced(name).replace(/^./, (first) => first.toUpperCase());
  return formatSection(title, [
    columns.map((column) => spaced(column).toUpperCase()),
    ...rows.map((row) => columns.map((column) => String(row[column] ?? '-'))),
  ]);
}

function spaced(camelCase: string): string {
  return camelCase.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

/** A MIB may register each of its scalars. */
function foldSiblings(regions: readonly string[]): string[] {
  return [...groupBy(regions, (region) => region.replace(/\.\d+(?= in context|$)/, '.*'))].flatMap(
    ([pattern, siblings]) =>
      siblings.length > MAX_SIBLINGS_SHOWN ? `${pattern} (${siblings.length} regions)` : siblings,
  );
}

function abridge(regions: readonly string[]): readonly string[] {
  const hidden = regions.length - MAX_REGIONS_SHOWN;
  return hidden > 1 ? [...regions.slice(0, MAX_REGIONS_SHOWN), `and ${hidden} more, which --json lists`] : regions;
}

/** JSON.stringify lets some characters through that a terminal would obey. */
function escapeForJson(line: string): string {
  return line.replace(/[^ -~]/g, (character) =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
