/** The REFERENCE clause of an object says where its value comes from. */
import { SourceError } from './source-error.js';

/** The steps of a path that stand for every member of a list or map, and of a tree. */
export const EACH = '*';
export const EACH_IN_TREE = '**';

export interface Reference {
  /** The steps into a JSON document, still escaped. Missing for metrics. */
  readonly path?: readonly string[];
  /** Asks for the name or position of the member that the path ends at. */
  readonly isKey?: boolean;
  readonly metric?: string;
  readonly label?: string;
  /** The value is multiplied by ten to this power. */
  readonly scale?: number;
}

const FORM = /^(?:json:((?:\/[^\s/#]*)*)(#)?|(?:metric:(\S+))?(?:(?:^|\s+)label:(\S+))?)(?:\s+\*\s*1(0{0,18}))?$/;

export const isWildcard = (step: string): boolean => step === EACH || step === EACH_IN_TREE;

/** As in a URL, since a MIB holds only ASCII. */
export const escapeName = (name: string): string =>
  name.replace(/[^!-~]|["#%*/]/gu, (letter) => Buffer.from(letter).toString('hex').toUpperCase().replace(/../g, '%$&'));

export const unescapeName = (text: string): string =>
  text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

export const formatPath = (path: readonly string[]): string => path.map((step) => `/${step}`).join('');

/** Up to its last wildcard: the members that are the rows of its table. */
export const rowsOfPath = (path: readonly string[]): readonly string[] =>
  path.slice(0, path.findLastIndex(isWildcard) + 1);

/** Undefined for one that cites a document, as those of other MIBs do. */
export function parseReference(text: string): Reference | undefined {
  if (!/^\s*(json|metric|label):/.test(text)) return undefined;
  const found = FORM.exec(text.trim());
  const [, steps, hash, metric, label, zeros] = found ?? [];
  const path = steps?.split('/').slice(1);
  if (!found || (hash && !isWildcard(path!.at(-1) ?? '')))
    throw new SourceError('its REFERENCE must be like json:/disks/*/size, metric:NAME * 1000 or label:NAME');
  const scale = zeros?.length;
  if (path) return { path, isKey: hash !== undefined, scale };
  return { metric: metric && unescapeName(metric), label: label && unescapeName(label), scale };
}

export function formatReference({ path, isKey, metric, label, scale }: Reference): string {
  const words = [
    path && `json:${formatPath(path)}${isKey ? '#' : ''}`,
    metric && `metric:${escapeName(metric)}`,
    label && `label:${escapeName(label)}`,
    scale && `* 1${'0'.repeat(scale)}`,
  ];
  return words.filter(Boolean).join(' ');
}
