import {
  isList,
  isRecord,
  type Json,
  MAX_DEPTH,
  member,
  membersOf,
  numberText,
} from '../../../../subagents/sources/formats/json.js';
import {
  EACH,
  EACH_IN_TREE,
  escapeName,
  formatPath,
  isWildcard,
  type Reference,
  rowsOfPath,
  unescapeName,
} from '../../../../subagents/sources/reference.js';
import { obtain } from '../../../util/collections.js';
import type { Findings, FoundObject, Guidance, KeyChoice, KnownTable } from './findings.js';
import { areMaps, isKeyNumber, naturalKey, singular } from './json-keys.js';
import { numberKind, wordsOf } from './number-kind.js';

/** JSON does not say which numbers count, but their names mostly do. */
const COUNTS =
  /(errors|packets|dropped|drops|collisions|requests|reads|writes|hits|misses|failures|retries|restarts|multicast|(rx|tx) bytes)( total)?$/;
/** As the last of the fields of --key: the member's name in a map, or its position in a list. */
const OWN_KEY = '#';

/** Where the search stands. */
interface Place {
  readonly path: readonly string[];
  readonly words: string;
  /** Of the table that the place is in, if any. */
  readonly index: readonly FoundObject[];
  readonly into: FoundObject[];
}

/** Records are flattened. Each list or map of them is a table, whose index starts with that of the table around it. */
export function findInJson(root: Json, guidance: Guidance): Findings {
  const search = new Search(guidance);
  search.visit([root], { path: [], words: '', index: [], into: search.findings.scalars });
  const { untyped, tooDeep } = search;
  const some = (paths: readonly string[]): string =>
    paths.slice(0, 5).join(', ') + (paths.length > 5 ? ` and ${paths.length - 5} more` : '');
  if (untyped.length > 0) guidance.note(`left out, as the sample has no value to tell the type by: ${some(untyped)}`);
  if (tooDeep.length > 0) guidance.note(`left out, as they are over ${MAX_DEPTH} levels deep: ${some(tooDeep)}`);
  return search.findings;
}

class Search {
  readonly findings: Findings = { scalars: [], tables: [] };
  readonly untyped: string[] = [];
  readonly tooDeep: string[] = [];
  /** How the MIB goes on from each path, which holds whatever this sample suggests. */
  private readonly knownSteps = new Map<string, string>();

  constructor(private readonly guidance: Guidance) {
    for (const { path = [] } of guidance.references)
      path.forEach((step, at) => this.knownSteps.set(formatPath(path.slice(0, at)), step));
  }

  /** `given` is all that the sample has at one path. */
  visit(given: readonly Json[], place: Place): void {
    const { path } = place;
    const text = formatPath(path);
    const values = given.filter((value) => value !== null);
    const [lists, records] = [values.filter(isList), values.filter(isRecord)];
    const items = lists.flat().filter((item) => item !== null);
    const knownStep = this.knownSteps.get(text);
    const choice = this.guidance.keys.find(({ of }) => of?.replace(/\/\**$/, '') === text);
    const isWords = items.every((item) => typeof item === 'string' && numberText(item) === undefined);

    if (path.length > MAX_DEPTH) {
      this.tooDeep.push(text);
    } else if (values.length === lists.length && items.length === 0) {
      if (this.guidance.isWanted(text) && !this.isKnown(text)) this.untyped.push(text || '/');
    } else if (records.length === 0 && isWords && !choice && knownStep === undefined) {
      if (this.guidance.isWanted(text)) place.into.push(valueAt(place, values));
    } else if (records.length === 0) {
      if (isWildcard(knownStep ?? EACH)) this.visitMembers(lists, place, choice);
    } else if (knownStep === undefined ? choice || areMaps(lastName(path), records) : isWildcard(knownStep)) {
      this.visitMembers(records, place, choice);
    } else {
      const fields = new Map<string, Json[]>();
      for (const record of records)
        for (const [name, value] of Object.entries(record)) obtain(fields, name, () => []).push(value);
      if (path.at(-1) === EACH_IN_TREE) fields.delete('children');
      for (const [name, own] of fields)
        this.visit(own, { ...place, path: [...path, escapeName(name)], words: `${place.words} ${name}` });
    }
  }

  private isKnown(text: string): boolean {
    return this.knownSteps.has(text) || this.guidance.references.some(({ path }) => path && formatPath(path) === text);
  }

  private visitMembers(collections: readonly Json[], outer: Place, choice: KeyChoice | undefined): void {
    const hasChildren = collections.some((collection) =>
      membersOf(collection, false).some(({ value }) => {
        const [child] = membersOf(member(value, 'children'), false);
        return isRecord(value) && isRecord(child?.value) && Object.keys(child.value)[0] === Object.keys(value)[0];
      }),
    );
    const step = this.knownSteps.get(formatPath(outer.path)) ?? (hasChildren ? EACH_IN_TREE : EACH);
    const path = [...outer.path, step];
    const lists = collections.map((each) => membersOf(each, step === EACH_IN_TREE).map(({ value }) => value));
    const members = lists.flat().filter((value) => value !== null);
    const words = isWildcard(outer.path.at(-1) ?? '') ? `${outer.words} item` : singular(outer.words);
    const isOwn = (reference: Reference): boolean => formatPath(rowsOfPath(reference.path ?? [])) === formatPath(path);
    const knownKey = this.guidance.tables.find(({ index }) => index.some(isOwn))?.index.filter(isOwn);
    const isMap = isRecord(collections[0]);

    const key = (knownKey ?? this.keyOf(lists, path, isMap, choice)).map((reference): FoundObject => {
      const names = reference.path!.slice(path.length).map(unescapeName);
      if (reference.isKey) {
        const description = isMap ? 'The name of the member.' : 'The position in the list, from 1.';
        return { words: `${words} ${isMap ? 'key' : 'index'}`, description, reference, kind: isMap ? 'key' : 'number' };
      }
      const isNumber = members.every((each) => isKeyNumber(names.reduce<Json | undefined>(member, each)));
      const description = `The field ${names.join('.')} of ${formatPath(path)}.`;
      return { words: `${words} ${names.join(' ')}`, description, reference, kind: isNumber ? 'number' : 'key' };
    });

    const columns: FoundObject[] = [];
    const index = [...outer.index.map((part) => ({ ...part, words: `${words} ${lastWord(part.words)}` })), ...key];
    const known = this.guidance.tables.find((table) => rowsOfTable(table) === formatPath(path));
    const description = `The members of ${formatPath(outer.path) || 'the document'}.`;
    this.findings.tables.push({ words, description, index, columns, known });
    this.visit(members, { path, words, index: [...outer.index, ...key], into: columns });
    const others = columns.filter((column) => !key.some((part) => isSamePath(part.reference, column.reference)));
    // A table needs a column that can be read.
    if (others.length > 0 || known) columns.splice(0, Infinity, ...others);
  }

  private keyOf(lists: readonly Json[][], path: readonly string[], isMap: boolean, given?: KeyChoice): Reference[] {
    const members = lists.flat().filter((value) => value !== null);
    const has = (field: string): boolean =>
      field === OWN_KEY || members.some((each) => member(each, field) !== undefined);
    const choice = [given, ...this.guidance.keys.filter(({ of }) => of === undefined)].find((each) =>
      each?.fields.every(has),
    );
    if (choice) this.guidance.usedKeys.add(choice);
    const fields =
      choice?.fields ?? (isMap ? [] : naturalKey(lists.map((list) => list.filter((each) => each !== null))));
    if (!choice && !isMap && fields.length === 0 && members.some(isRecord) && this.guidance.isWanted(formatPath(path)))
      this.guidance.note(`the rows of ${formatPath(path)} are numbered, as no field tells them apart; --key names one`);
    return (fields.length > 0 ? fields : [OWN_KEY]).map((field) =>
      field === OWN_KEY ? { path, isKey: true } : { path: [...path, escapeName(field)] },
    );
  }
}

function valueAt({ path, words: given }: Place, values: readonly Json[]): FoundObject {
  const words = path.length === 0 || isWildcard(path.at(-1)!) ? `${given} value` : given;
  const found = { words, description: `The value of ${formatPath(path) || 'the document'}.`, reference: { path } };
  if (values.every((value) => typeof value === 'boolean')) return { ...found, kind: 'boolean' };
  const numbers = values.flatMap((value) => numberText(value) ?? []);
  if (numbers.length < values.length) return { ...found, kind: 'text' };
  const counts = COUNTS.test(wordsOf(words)) && numbers.every((text) => /^\d+$/.test(text));
  const { kind, units } = numberKind(lastName(path), numbers, 'gauge');
  return { ...found, kind: counts && kind !== 'decimal' ? 'counter' : kind, units };
}

const lastName = (path: readonly string[]): string => unescapeName(path.findLast((step) => !isWildcard(step)) ?? '');

/** Of an outer table's key: the member and the field, as in "pool name". */
const lastWord = (words: string): string => words.split(' ').slice(-2).join(' ');

const isSamePath = (a: Reference, b: Reference): boolean => !a.isKey && formatPath(a.path!) === formatPath(b.path!);

const rowsOfTable = ({ index }: KnownTable): string =>
  index.map(({ path = [] }) => formatPath(rowsOfPath(path))).reduce((a, b) => (b.length > a.length ? b : a), '');
