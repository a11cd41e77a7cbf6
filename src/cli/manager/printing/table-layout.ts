/** The layouts of snmptable(1): aligned, separated (-Cf), or in columns of one width (-Cc). */
import { printable } from '../../../util/text.js';

const INDEX_HEADING = 'index';

export interface Grid {
  readonly title: string;
  readonly headings: readonly string[];
  readonly rows: readonly { readonly index: string; readonly cells: readonly string[] }[];
}

export interface Layout {
  readonly separator?: string;
  readonly lineWidth?: number;
  readonly columnWidth?: number;
  readonly alignLeft: boolean;
  readonly index: boolean;
  /** Keeps within `lineWidth` by wrapping long cells, and shows the index where that is all that links the parts. */
  readonly fits: boolean;
  readonly headings: boolean;
}

/** Without the start that all of them share. */
export function briefHeadings(labels: readonly string[]): string[] {
  let shared = 0;
  const isShared = (label: string): boolean => shared < label.length - 1 && label[shared] === labels[0]![shared];
  while (labels.length > 1 && labels.every(isShared)) shared++;
  return labels.map((label) => label.slice(shared));
}

export function* layOut(raw: Grid, layout: Layout): Generator<string> {
  const oneLine = (text: string): string => printable(text.replace(/\r?\n/g, ' '));
  const grid = {
    ...raw,
    rows: raw.rows.map(({ index, cells }) => ({ index: oneLine(index), cells: cells.map(oneLine) })),
  };
  if (layout.headings && grid.rows.length > 0) yield `SNMP table: ${grid.title}\n`;
  yield* layout.columnWidth ? inFixedColumns(grid, layout, layout.columnWidth) : inParts(grid, layout);
}

function* inParts({ title, headings, rows }: Grid, layout: Layout): Generator<string> {
  const { separator, fits, lineWidth = Infinity } = layout;
  const widest = (heading: string, cell: (row: Grid['rows'][number]) => string): number =>
    rows.reduce((width, row) => Math.max(width, cell(row).length), heading.length);
  const natural = headings.map((heading, at) => 1 + widest(heading, ({ cells }) => cells[at]!));
  const showsIndex = layout.index || (fits && split(natural, lineWidth).length > 1);
  const indexWidth = Math.min(
    widest(` ${INDEX_HEADING}`, ({ index }) => index),
    fits ? lineWidth >> 1 : Infinity,
  );
  const room = lineWidth - (showsIndex && layout.headings ? indexWidth : 0);
  const widths = natural.map((width) => (fits ? Math.min(width, room) : width));

  for (const [number, part] of split(widths, room).entries()) {
    const line = (index: string, cells: readonly string[]): string => {
      const fields = part.map((at) => ({ text: cells[at]!, width: widths[at]!, gap: 1 }));
      if (showsIndex) fields.unshift({ text: index, width: indexWidth, gap: 0 });
      if (separator === undefined) return align(fields, layout);
      return (number > 0 && !showsIndex ? separator : '') + fields.map(({ text }) => text).join(separator);
    };
    if (layout.headings && number > 0) yield `\nSNMP table ${title}, part ${number + 1}\n`;
    if (layout.headings) yield line(INDEX_HEADING, headings);
    for (const { index, cells } of rows) yield line(index, cells);
  }
}

/** A text that is too long for its width, less the gap, goes on below. */
function align(fields: readonly { text: string; width: number; gap: number }[], layout: Layout): string {
  const height = Math.max(1, ...fields.map(({ text, width, gap }) => Math.ceil(text.length / (width - gap))));
  const line = (n: number): string[] =>
    fields.map(({ text, width, gap }) => pad(text.slice(n * (width - gap), (n + 1) * (width - gap)), width, layout));
  return Array.from({ length: height }, (_, n) => line(n).join('')).join('\n');
}

/** A row that is too wide goes on in the next line. */
function* inFixedColumns({ headings, rows }: Grid, layout: Layout, width: number): Generator<string> {
  const parts = split(
    headings.map(() => width),
    layout.lineWidth ?? Infinity,
  );
  const lines = (cells: readonly string[]): string[] =>
    parts.map((part) => part.map((at) => pad(cells[at]!.slice(0, width - 1), width, layout)).join(''));
  if (layout.headings) yield* lines(headings);
  for (const { index, cells } of rows) {
    if (layout.index) yield `\nindex: ${index}`;
    yield* lines(cells);
  }
}

/** The positions of the columns in each part. A part has at least one. */
function split(widths: readonly number[], room: number): number[][] {
  const parts: number[][] = [];
  let used = Infinity;
  for (const [at, width] of widths.entries()) {
    if (parts.length === 0 || used + width > room) {
      parts.push([]);
      used = 0;
    }
    parts.at(-1)!.push(at);
    used += width;
  }
  return parts;
}

function pad(text: string, width: number, { alignLeft }: Layout): string {
  return alignLeft ? text.padEnd(width) : text.padStart(width);
}
