import type { Directive, Report, Section } from '../../config/section.js';
import type { ConfiguredTable } from './resolve.js';

export function tablesSection(report: Report): Section<Promise<readonly ConfiguredTable[]>> {
  const tables: Directive[] = [];
  const rows: Directive[] = [];
  return {
    directives: { table: (line) => tables.push(line), add_row: (line) => rows.push(line) },
    finish: async () =>
      tables.length + rows.length === 0 ? [] : (await import('./resolve.js')).resolveTables(tables, rows, report),
  };
}
