import { escapeControls } from './agent-text.js';
import type { Plain } from '../../../client/mib/plain-value.js';

/** A spreadsheet runs a cell that starts like this as a formula. Some split a line at semicolons or tabs too. */
const FORMULA_START = /(^|[;\t\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** RFC 4180 */
export function csvLine(values: Iterable<Plain>): string {
  return Array.from(values, csvField).join(',');
}

function csvField(value: Plain): string {
  if (value === null || typeof value === 'number') return String(value ?? '');
  const given = typeof value === 'string' ? value : value.join(' ');
  const text = /^-\d+$/.test(given) ? given : escapeControls(given).replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
