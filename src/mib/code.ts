/** Prints data as TypeScript. Text from a MIB reaches generated code only through this file, so it stays text. */
import { printable } from '../util/text.js';

const WIDTH = 120;
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export exports extends
  false finally for function if implements import in instanceof interface let module new null package private protected
  public require return static super switch then this throw true try typeof undefined var void while with yield`.split(
    /\s+/,
  ),
);

/** Code that we wrote ourselves, and that is printed as it is. */
export class Code {
  constructor(readonly text: string) {}
}

/** A property with a doc comment. */
export class Documented {
  constructor(
    readonly doc: string | undefined,
    readonly value: Data,
  ) {}
}

/** Properties that are undefined are left out. */
export type Data = string | number | bigint | boolean | object;

export const quote = (text: string): string => `'${printable(text.replace(/['\\]/g, '\\$&'))}'`;

export const propertyKey = (name: string): string => (IDENTIFIER.test(name) ? name : quote(name));

/** Gives each MIB name an identifier of its own: `mib-2` becomes `mib2`, and `private` becomes `private_`. */
export function identifierFor(name: string, taken: Set<string>): string {
  let identifier = name.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()).replace(/^\d/, '_$&');
  while (RESERVED.has(identifier) || taken.has(identifier)) identifier += '_';
  taken.add(identifier);
  return identifier;
}

/** Whole lines, or nothing if there is no text. */
export function docComment(text: string | undefined, indent = ''): string {
  // A tag such as @ts-ignore would be an instruction to tools.
  const safe = printable(text?.replace(/\s+/g, ' ').trim() ?? '').replace(/\*(?=\/)|(?=@)/g, '$&\\');
  if (!safe) return '';
  if (indent.length + safe.length + 7 <= WIDTH) return `${indent}/** ${safe} */\n`;
  return `${indent}/**\n${fill(safe.split(' '), `${indent} * `)}${indent} */\n`;
}

function fill(words: readonly string[], prefix: string): string {
  const lines: string[] = [];
  for (const word of words) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(prefix + word);
  }
  return lines.map((line) => `${line}\n`).join('');
}

interface Item {
  readonly label: string;
  readonly value: Data;
  readonly doc?: string;
}

function itemsOf(data: object): Item[] {
  if (Array.isArray(data)) return data.map((value: Data) => ({ label: '', value }));
  return Object.entries(data as Record<string, Data | undefined>).flatMap(([key, field]) => {
    if (field === undefined) return [];
    const { value, doc } = field instanceof Documented ? field : { value: field, doc: undefined };
    return [{ label: `${propertyKey(key)}: `, value, doc }];
  });
}

/** On one line if that fits beside `beside` other characters. */
export function literal(data: Data, indent = '', beside = 0): string {
  if (typeof data === 'string') return quote(data);
  if (typeof data === 'bigint') return `${data}n`;
  if (typeof data !== 'object') return String(data);
  if (data instanceof Code) return data.text;

  const [open, close, gap] = Array.isArray(data) ? ['[', ']', ''] : ['{', '}', ' '];
  const inner = `${indent}  `;
  const items = itemsOf(data);
  if (items.length === 0) return open + close;
  const printed = items.map(({ label, value }) => label + literal(value, inner, label.length + 1));
  const line = open + gap + printed.join(', ') + gap + close;
  const hasDocs = items.some(({ doc }) => doc);
  if (!hasDocs && !line.includes('\n') && indent.length + beside + line.length <= WIDTH) return line;

  const entries = printed.map((text) => `${text},`);
  const body = items.every(({ value }) => typeof value === 'number')
    ? fill(entries, inner)
    : entries.map((entry, at) => `${docComment(items[at]!.doc, inner)}${inner}${entry}\n`).join('');
  return `${open}\n${body}${indent}${close}`;
}
