import type { Family, Metrics, Series } from '../../../../subagents/sources/formats/metrics.js';
import { groupBy } from '../../../util/collections.js';
import { type Findings, type FoundObject, type FoundTable, type Guidance, isUnique } from './findings.js';
import { numberKind } from './number-kind.js';

const SUFFIX = /_(total|sum|count|bucket|created|info|gsum|gcount)$/;

interface Metric {
  readonly name: string;
  readonly series: readonly Series[];
  readonly family: Family;
  /** In the order of an index. */
  readonly labels: readonly string[];
}

/** Metrics of one subsystem that have the same labels share a table: node_disk_* by device. */
export function findInMetrics(page: Metrics, guidance: Guidance): Findings {
  const all = [...page.series.keys()].sort().map((name) => metricOf(page, name));
  const wanted = all.filter(({ name }) => guidance.isWanted(name));
  const plain = wanted.filter((metric) => !isInfo(metric));
  const findings: Findings = { scalars: plain.filter(({ labels }) => labels.length === 0).map(valueOf), tables: [] };

  const labelled = plain.filter(({ labels }) => labels.length > 0);
  for (const metrics of groupBy(labelled, ({ name, labels }) => JSON.stringify([subsystemOf(name), labels])).values()) {
    const [{ name, labels }] = metrics as [Metric];
    const key = chosenKey(metrics[0]!, guidance, false) ?? labels;
    const known = guidance.tables.find(
      ({ index, columns }) =>
        index.length === key.length &&
        index.every(({ label }) => key.includes(label!)) &&
        columns.some(({ metric, label }) => metric && !label && subsystemOf(metric) === subsystemOf(name)),
    );
    const words = commonStart(metrics.map((each) => each.name));
    findings.tables.push({ ...tableOf(words, key), columns: metrics.map(valueOf), known });
  }

  // The labels of an info metric are its values, and would make long keys that change.
  for (const metric of wanted.filter(isInfo)) {
    const { name, family, labels } = metric;
    const known = guidance.tables.find(({ columns }) => columns.some((column) => column.metric === name));
    const key = known?.index.map(({ label }) => label!) ?? chosenKey(metric, guidance, true) ?? keyOfInfo(metric, all);
    const columns = labels
      .filter((label) => !key.includes(label))
      .map((label): FoundObject => {
        const description = `The label ${label} of ${name}. ${family.help ?? ''}`;
        return { words: `${name} ${label}`, description, reference: { metric: name, label }, kind: 'text' };
      });
    if (key.length === 0) findings.scalars.push(...columns);
    else
      findings.tables.push({ ...tableOf(name, key), columns: columns.length > 0 ? columns : [valueOf(metric)], known });
  }
  return findings;
}

function metricOf({ series: byName, families }: Metrics, name: string): Metric {
  const series = byName.get(name)!;
  const labels = new Set<string>();
  for (const each of series) for (const label of each.labels.keys()) labels.add(label);
  const isLast = (label: string): number => Number(label === 'le' || label === 'quantile');
  const family = families.get(name) ?? families.get(name.replace(SUFFIX, '')) ?? {};
  return { name, series, family, labels: [...labels].sort().sort((a, b) => isLast(a) - isLast(b)) };
}

const isInfo = ({ name, labels, series }: Metric): boolean =>
  name.endsWith('_info') && labels.length > 0 && series.every(({ value }) => Number(value) === 1);

const subsystemOf = (name: string): string => name.split('_').slice(0, -1).slice(0, 2).join('_') || name;

function commonStart(names: readonly string[]): string {
  const [first = [], ...others] = names.map((name) => name.split('_'));
  const length = first.findIndex((word, at) => others.some((other) => other[at] !== word));
  return (length < 0 ? first : first.slice(0, length)).join('_');
}

function valueOf({ name, series, family: { help, type = 'untyped', unit } }: Metric): FoundObject {
  const suffix = SUFFIX.exec(name)?.[1] ?? '';
  const isUntyped = type === 'untyped' || type === 'unknown';
  const counts =
    type === 'counter'
      ? suffix !== 'created'
      : (type === 'histogram' || type === 'summary' ? /^(sum|count|bucket)$/ : /^total$/).test(suffix) &&
        type !== 'gauge';
  // Some clients write every number as a float, so 7.0 is no sign of fractions.
  const samples = series.map(({ value }) => value.replace(/\.0+$/, ''));
  const isMeasure = suffix === 'created' || (type === 'summary' && !counts);
  const found = numberKind(name, samples, counts ? 'counter' : isUntyped ? 'untyped' : 'gauge');
  const { kind, scale, units } = isMeasure ? { kind: 'decimal' as const, scale: undefined, units: undefined } : found;
  return {
    words: name,
    description: help?.trim() || `The metric ${name}.`,
    reference: { metric: name, scale },
    kind,
    units: /_(count|bucket|created)$/.test(name) ? undefined : (units ?? unit?.match(/^\w+$/)?.[0]),
  };
}

function tableOf(words: string, key: readonly string[]): Omit<FoundTable, 'columns'> {
  return {
    words,
    description: `The series of ${words}, by ${key.join(' and ')}.`,
    index: key.map((label) => ({
      words: `${words} ${label}`,
      description: `The label ${label}.`,
      reference: { label },
      kind: 'key',
    })),
  };
}

/** Labels that tell the series apart, if --key names some. */
function chosenKey(
  { name, labels, series }: Metric,
  guidance: Guidance,
  isInfoMetric: boolean,
): readonly string[] | undefined {
  const choice = guidance.keys.find(
    ({ of, fields }) =>
      name.startsWith(of ?? '') &&
      fields.every((field) => labels.includes(field)) &&
      (of !== undefined || isInfoMetric || tellsApart(series, fields)),
  );
  if (choice) guidance.usedKeys.add(choice);
  return choice?.fields;
}

const tellsApart = (series: readonly Series[], key: readonly string[]): boolean =>
  isUnique(series.map(({ labels }) => key.map((label) => labels.get(label) ?? '')));

/** The labels that the other metrics of its subsystem have, and as many more as its series need. */
function keyOfInfo(info: Metric, all: readonly Metric[]): readonly string[] {
  const peers = all.filter((each) => !isInfo(each) && subsystemOf(each.name) === subsystemOf(info.name));
  const key = info.labels.filter((label) => peers.length > 0 && peers.every(({ labels }) => labels.includes(label)));
  const variety = (label: string): number => new Set(info.series.map(({ labels }) => labels.get(label))).size;
  for (const label of info.labels.toSorted((a, b) => variety(b) - variety(a)))
    if (!key.includes(label) && !tellsApart(info.series, key)) key.push(label);
  return key;
}
