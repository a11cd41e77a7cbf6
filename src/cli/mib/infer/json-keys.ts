/** Which objects of a JSON sample are maps, and what names the members of a list. */
import { isRecord, type Json, type JsonRecord, member, textOf } from '../../../../subagents/sources/formats/json.js';
import { isUnique } from './findings.js';
import { wordsOf } from './number-kind.js';

/** The best first. */
const KEY_NAMES = [
  /^(name|ifname)$/,
  /^(id|key|uuid)$/,
  /^(device|dev|disk|target|path|host|hostname|serial|dst|local)$/,
  / name$/,
  /^(address|addr|label|slot|port|index|ifindex|pid|number)$/,
  / (id|key|uuid|index)$/,
];
/** These may differ in a small sample, but they describe a row and do not name it. */
const NOT_KEYS =
  /(^| )(state|status|health|type|kind|family|scope|mode|message|description|time|date|at|version|size)$/;
const DIRECTIONS = /^(rx|tx|in|out|read|write|sent|received|min|max|total|current|previous|ipv4|ipv6)$/i;
const NOT_PLURALS = /(ss|us|stats|statistics|metrics|settings|options|details|properties|attributes|totals|limits)$/i;
/** Leaves room in an OID for the keys of other tables. */
const MAX_KEY_BYTES = 80;
const MAX_CANDIDATES = 12;

export const isPlural = (name: string): boolean => /[a-z]{2}s$/i.test(name) && !NOT_PLURALS.test(name);

export const singular = (name: string): string =>
  isPlural(name) ? name.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|s$/i, '') : name;

/** Whether the names in these objects are data: their values are records, and alike. */
export function areMaps(name: string, objects: readonly JsonRecord[]): boolean {
  const values = objects.flatMap((object) => Object.values(object)).filter((value) => value !== null);
  const names = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  if (values.length === 0 || !values.every(isRecord) || names.every((each) => DIRECTIONS.test(each))) return false;
  if (names.length === 1) return isPlural(name) || (name === '' && /\d/.test(names[0]!));
  const fields = values.flatMap((value) => Object.keys(value));
  // Each has on average more than half of all the fields that occur.
  return fields.length / values.length > new Set(fields).size / 2;
}

export const isKeyNumber = (value: Json | undefined): boolean =>
  typeof value === 'number' && value >= 0 && value < 2 ** 32;

/** The fields that tell the records of each list apart; none if only their position does. */
export function naturalKey(lists: readonly (readonly Json[])[]): string[] {
  const records = lists.flat();
  const rankOf = (field: string): number => {
    const rank = KEY_NAMES.findIndex((pattern) => pattern.test(wordsOf(field)));
    return rank < 0 ? KEY_NAMES.length : rank;
  };
  const canName = (field: string): boolean =>
    !NOT_KEYS.test(wordsOf(field)) &&
    records.every((record) => {
      const value = member(record, field);
      if (typeof value === 'string') return textOf(value) === value && Buffer.byteLength(value) <= MAX_KEY_BYTES;
      return isKeyNumber(value) && rankOf(field) < KEY_NAMES.length;
    });
  const tellsApart = (key: readonly string[]): boolean =>
    lists.every((list) => {
      // lsblk repeats a device under each of its parents.
      const distinct = isUnique(list.map((record) => [record]))
        ? list
        : [...new Map(list.map((each) => [JSON.stringify(each), each])).values()];
      return isUnique(distinct.map((record) => key.map((field) => member(record, field))));
    });
  const fields = Object.keys(isRecord(records[0]) ? records[0] : {})
    .filter(canName)
    .sort((a, b) => rankOf(a) - rankOf(b) || Number(b === 'dst') - Number(a === 'dst'))
    .slice(0, MAX_CANDIDATES);
  const named = fields.filter((field) => rankOf(field) < KEY_NAMES.length);
  const pairsOf = (list: readonly string[]): string[][] =>
    list.flatMap((a, at) => list.slice(at + 1).map((b) => [a, b]));
  return (
    [...named.map((field) => [field]), ...pairsOf(named), ...fields.map((field) => [field]), ...pairsOf(fields)].find(
      tellsApart,
    ) ?? []
  );
}
