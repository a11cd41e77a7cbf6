import { MAX_PLUGIN_FILE_BYTES } from '../../state/plugin-file.js';
import { damagedFile, FORMAT, parseSections } from '../../state/state-file.js';
import { errorMessage, UserError } from '../../util/errors.js';
import type { Store } from '../agent.js';
import { decodeValue, encodeValue } from './stored-value.js';

const LOSS = 'without what the plugin has stored';
const HEAD = `{\n  "format": ${FORMAT},\n  "sections": {\n`;
const TAIL = '\n  }\n}\n';

/** Where a store's file is. */
export interface StorePlace {
  readonly path: string;
  /** Undefined when nothing has been stored. */
  readonly content: Uint8Array | undefined;
  /** Called one at a time. If it rejects, the file is as it was. */
  write(content: Buffer): Promise<void>;
}

/** JSON texts by their keys. */
type Texts = ReadonlyMap<string, string>;

interface Batch {
  /** Undefined deletes. */
  readonly changes: Map<string, string | undefined>;
  /** Gives the keys for which there was no room. */
  readonly written: Promise<ReadonlySet<string>>;
}

/** Throws for a file that cannot be trusted. The changes of one turn of the event loop share a write. */
export function openStore(place: StorePlace): Store {
  let texts = parse(place);
  let batch: Batch | undefined;
  let lastWrite: Promise<unknown> = Promise.resolve();

  const write = async (changes: Batch['changes']): Promise<ReadonlySet<string>> => {
    batch = undefined;
    const { next, refused } = applyChanges(texts, changes);
    if (next) await place.write(serialize(next));
    texts = next ?? texts;
    return refused;
  };

  const change = async (key: string, text: string | undefined): Promise<void> => {
    if (typeof key !== 'string') throw new TypeError('the key of a stored value is a string');
    if (sizeOf(key, text) > MAX_PLUGIN_FILE_BYTES) throw noRoom();
    if (!batch) {
      const changes: Batch['changes'] = new Map();
      batch = { changes, written: lastWrite.then(() => write(changes)) };
      lastWrite = batch.written.catch(() => {});
    }
    batch.changes.set(key, text);
    if ((await batch.written).has(key)) throw noRoom();
  };

  return {
    get: <T>(key: string) => (texts.has(key) ? (decodeValue(JSON.parse(texts.get(key)!)) as T) : undefined),
    set: async (key, value) => change(key, encodeValue(value)),
    delete: (key) => change(key, undefined),
  };
}

function parse({ path, content }: StorePlace): Texts {
  const sections = Object.entries(content ? parseSections(path, content, LOSS) : {});
  try {
    return new Map(sections.map(([key, json]) => [key, encodeValue(decodeValue(json))]));
  } catch (error) {
    throw damagedFile(path, errorMessage(error), LOSS);
  }
}

/** What makes room goes first. `next` is undefined when nothing changes. */
function applyChanges(texts: Texts, changes: Batch['changes']): { next: Texts | undefined; refused: Set<string> } {
  const next = new Map(texts);
  const refused = new Set<string>();
  let size = [...texts].reduce((sum, [key, text]) => sum + sizeOf(key, text), HEAD.length + TAIL.length);
  const real = [...changes]
    .filter(([key, text]) => text !== texts.get(key))
    .map(([key, text]) => ({ key, text, growth: sizeOf(key, text) - sizeOf(key, texts.get(key)) }));
  for (const { key, text, growth } of real.sort((a, b) => Math.sign(a.growth) - Math.sign(b.growth))) {
    if (growth > 0 && size + growth > MAX_PLUGIN_FILE_BYTES) refused.add(key);
    else {
      size += growth;
      if (text === undefined) next.delete(key);
      else next.set(key, text);
    }
  }
  return { next: real.length > refused.size ? next : undefined, refused };
}

const lineOf = (key: string, text: string): string => `    ${JSON.stringify(key)}: ${text}`;

function sizeOf(key: string, text: string | undefined): number {
  return text === undefined ? 0 : Buffer.byteLength(lineOf(key, text)) + ',\n'.length;
}

function serialize(texts: Texts): Buffer {
  return Buffer.from(HEAD + Array.from(texts, ([key, text]) => lineOf(key, text)).join(',\n') + TAIL);
}

function noRoom(): UserError {
  return new UserError(
    `the plugin's store would grow past ${MAX_PLUGIN_FILE_BYTES / 2 ** 20} MiB; delete something, or keep large data elsewhere`,
  );
}
