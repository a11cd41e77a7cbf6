/** The text format of Prometheus, and OpenMetrics. */
import { SourceError } from '../source-error.js';

export interface Series {
  /** A label that is missing counts as empty. */
  readonly labels: ReadonlyMap<string, string>;
  /** As written. */
  readonly value: string;
}

export interface Family {
  help?: string;
  type?: string;
  unit?: string;
}

export interface Metrics {
  /** By the name on their lines, which may add _sum or the like to that of their family. */
  readonly series: ReadonlyMap<string, readonly Series[]>;
  readonly families: ReadonlyMap<string, Family>;
}

const QUOTED = String.raw`"([^"\\]*(?:\\.[^"\\]*)*)"`;
const COMMENT = new RegExp(String.raw`^#\s*(HELP|TYPE|UNIT)\s+(?:${QUOTED}|(\S+))\s*(.*)$`, 's');
const NAME = /[a-z_:][\w:.]*\s*/iy;
/** A quoted name with no value is that of the metric. */
const LABEL = new RegExp(String.raw`\s*(?:([a-z_][\w.]*)|${QUOTED})\s*(?:=\s*${QUOTED}\s*)?(?:,|(?=\}))`, 'iy');
const CLOSE = /\s*\}\s*/y;
/** A timestamp and an exemplar may follow. */
const VALUE = /([+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan))(?:\s+[-+\d.e]+)?(?:\s+#.*)?$/isy;
const NO_LABELS = new Map<string, string>();

const unescaped = (text: string): string =>
  text.includes('\\') ? text.replace(/\\([\\"n])/g, (_, letter: string) => (letter === 'n' ? '\n' : letter)) : text;

/** One bad line fails the page, as it does for Prometheus: the rest may be cut short, or be no metrics at all. */
export function parseMetrics(text: string): Metrics {
  const series = new Map<string, Series[]>();
  const families = new Map<string, Family>();
  text.split('\n').forEach((raw, at) => {
    const line = raw.trim();
    if (line === '') return;
    if (line.startsWith('#')) {
      const [, keyword, quoted, bare, rest] = COMMENT.exec(line) ?? [];
      if (!keyword) return;
      const name = bare ?? unescaped(quoted!);
      families.set(name, { ...families.get(name), [keyword.toLowerCase()]: unescaped(rest!) });
      return;
    }
    const sample = parseSample(line);
    if (!sample) throw new SourceError(`it is not metrics: line ${at + 1} is not NAME{LABEL="TEXT"} NUMBER`);
    if (!series.get(sample.name)?.push(sample)) series.set(sample.name, [sample]);
  });
  return { series, families };
}

function parseSample(line: string): (Series & { readonly name: string }) | undefined {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(line);
    if (found) at = pattern.lastIndex;
    return found;
  };
  let name = take(NAME)?.[0].trimEnd();
  let labels = NO_LABELS;
  if (line[at] === '{') {
    at++;
    labels = new Map();
    for (let label; (label = take(LABEL));) {
      const [, bare, quoted, value] = label;
      if (value !== undefined) labels.set(bare ?? unescaped(quoted!), unescaped(value));
      else if (name === undefined && quoted) name = unescaped(quoted);
      else return undefined;
    }
    if (!take(CLOSE)) return undefined;
  }
  const value = /[\s}]/.test(line[at - 1] ?? '') ? take(VALUE)?.[1] : undefined;
  return name === undefined || value === undefined ? undefined : { name, labels, value };
}
