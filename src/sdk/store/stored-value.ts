/** JSON, with `{ "$bytes": hex }`, `{ "$bigint": digits }` and `{ "$date": ISO }`. A key that starts with $ gets a second. */

const MAX_DEPTH = 100;

/** Throws a TypeError for what would not come back as it went in. It never quotes a value, which may be a secret. */
export function encodeValue(value: unknown): string {
  return JSON.stringify(toJson(value, 0));
}

function toJson(value: unknown, depth: number): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (typeof value === 'bigint') return { $bigint: String(value) };
  if (value instanceof Uint8Array) return { $bytes: Buffer.from(value).toString('hex') };
  if (value instanceof Date) return { $date: value.toJSON() ?? refuse('an invalid Date') };
  if (typeof value !== 'object')
    refuse(typeof value === 'number' || value === undefined ? String(value) : `a ${typeof value}`);
  if (depth >= MAX_DEPTH) refuse(`data that refers to itself, or is over ${MAX_DEPTH} levels deep,`);
  if (Array.isArray(value)) return Array.from(value, (item) => toJson(item, depth + 1));
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && prototype !== Object.prototype) refuse(`an object of the class ${value.constructor?.name}`);
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, item]) => item !== undefined)
      .map(([key, item]) => [key.startsWith('$') ? `$${key}` : key, toJson(item, depth + 1)]),
  );
}

function refuse(what: string): never {
  throw new TypeError(`${what} cannot be stored; give JSON data, a Uint8Array, a bigint or a Date`);
}

/** Takes parsed JSON, and gives a value that shares nothing with it. */
export function decodeValue(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(decodeValue);
  const entries = Object.entries(json);
  const tagged = entries.find(([key]) => key.startsWith('$') && !key.startsWith('$$'));
  if (!tagged) return Object.fromEntries(entries.map(([key, item]) => [key.replace(/^\$/, ''), decodeValue(item)]));
  const [tag, text] = tagged;
  if (entries.length === 1 && typeof text === 'string') {
    if (tag === '$bigint' && /^-?\d+$/.test(text)) return BigInt(text);
    if (tag === '$date' && !Number.isNaN(Date.parse(text))) return new Date(text);
    const bytes = tag === '$bytes' && Buffer.from(text, 'hex');
    if (bytes && bytes.length * 2 === text.length) return Uint8Array.from(bytes);
  }
  throw new Error('a value has a malformed $bytes, $bigint or $date');
}
