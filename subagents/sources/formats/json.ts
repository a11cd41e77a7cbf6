import { SourceError } from '../source-error.js';
import { withoutExponent } from './numbers.js';

export type Json = string | number | boolean | null | readonly Json[] | JsonRecord;
export type JsonRecord = { readonly [name: string]: Json };

/** Nothing deeper is looked at. */
export const MAX_DEPTH = 32;

/** Starts the string that stands for a number whose text a double would not keep. */
const NUMBER_MARK = '\uffff';
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`;
/** Python and others write the last two, though RFC 8259 has neither. */
const LITERAL = new RegExp(`${STRING}|${NUMBER}|NaN|-?Infinity`, 'g');
const TOKEN = new RegExp(
  String.raw`\s+|${STRING}|${NUMBER}|NaN|-?Infinity|true|false|null|[{}[\]:]|,(?!\s*[,}\]])`,
  'y',
);

export function parseJson(text: string): Json {
  const keep = (literal: string): string =>
    literal[0] === '"' || /^-?\d{1,15}$/.test(literal) ? literal : `"${NUMBER_MARK}${literal}"`;
  try {
    return JSON.parse(text.replace(LITERAL, keep)) as Json;
  } catch {
    throw new SourceError(`it is not JSON: ${faultIn(text)}`);
  }
}

/** The parser's own message quotes the text, which may hold secrets. */
function faultIn(text: string): string {
  const lineAt = (offset: number): string => `line ${text.slice(0, offset).split('\n').length}`;
  let [at, depth, hasEnded] = [0, 0, false];
  for (let token; (TOKEN.lastIndex = at) < text.length; at = TOKEN.lastIndex) {
    if (!(token = TOKEN.exec(text)?.[0])) {
      const kinds = { ',': 'a comma too many', '/': 'a comment', '#': 'a comment', "'": 'single quotes' };
      return `${lineAt(at)} has ${kinds[text[at] as keyof typeof kinds] ?? 'a word without quotes'}`;
    }
    if (hasEnded && /^[{[]/.test(token)) return `a second value starts on ${lineAt(at)}; join them, as jq -s does`;
    depth += Number(/^[{[]/.test(token)) - Number(/^[}\]]/.test(token));
    hasEnded ||= depth === 0 && /^[}\]]/.test(token);
  }
  try {
    JSON.parse(text.replace(LITERAL, (literal) => (/^-?[NI]/.test(literal) ? '1'.repeat(literal.length) : literal)));
  } catch (error) {
    const offset = Number(/ at position (\d+)/.exec(String(error))?.[1]);
    if (offset < text.trimEnd().length) return `${lineAt(offset)} is malformed`;
  }
  return depth > 0 ? 'it ends too early' : 'it is malformed';
}

export const isList = (value: Json | undefined): value is readonly Json[] => Array.isArray(value);

export const isRecord = (value: Json | undefined): value is JsonRecord =>
  typeof value === 'object' && value !== null && !isList(value);

/** The number as it was written, or undefined for any other value. */
export function numberText(value: Json | undefined): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value.startsWith(NUMBER_MARK) ? value.slice(1) : undefined;
}

/** A list of plain values is joined with commas. Undefined for null, and for what has a structure. */
export function textOf(value: Json | undefined): string | undefined {
  if (isList(value)) {
    const items = value.filter((item) => item !== null);
    return items.some((item) => typeof item === 'object') ? undefined : items.map(textOf).join(',');
  }
  if (value === undefined || typeof value === 'object') return undefined;
  const number = numberText(value);
  return number === undefined ? String(value) : withoutExponent(number);
}

export function member(value: Json | undefined, name: string): Json | undefined {
  if (isList(value)) return /^\d+$/.test(name) ? value[Number(name)] : undefined;
  return isRecord(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** One of a list, with its position from 1, or of a map, with its name. */
export interface Member {
  readonly key: string | number;
  readonly value: Json;
}

/** A tree's members are followed by those of their `children`, as lsblk and findmnt nest them. */
export function membersOf(collection: Json | undefined, isTree: boolean): Member[] {
  const members: Member[] = [];
  const visit = (parent: Json | undefined, depth: number): void => {
    if (typeof parent !== 'object' || parent === null || depth > MAX_DEPTH) return;
    for (const [name, value] of isList(parent) ? parent.entries() : Object.entries(parent)) {
      members.push({ key: typeof name === 'string' ? name : members.length + 1, value });
      if (isTree) visit(member(value, 'children'), depth + 1);
    }
  };
  visit(collection, 1);
  return members;
}
