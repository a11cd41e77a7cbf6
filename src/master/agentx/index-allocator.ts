import { AgentxError, type IndexChoice, type Outcome } from '../../../protocol/agentx/pdu.js';
import { Type, type TypeTag, type Value, type Varbind } from '../../../protocol/value.js';
import { obtain } from '../../util/collections.js';

/** Counts index objects, values in use, and released values that must not be handed out as new. */
const MAX_ENTRIES = 1_000_000;
const MAX_GENERATED = 0x7fff_ffff;
/** Longer ones cannot be part of an OID. */
const MAX_STRING_LENGTH = 128;

/** RFC 2578 §7.7 */
const INDEX_TYPES: readonly TypeTag[] = [
  Type.Integer,
  Type.Gauge32,
  Type.TimeTicks,
  Type.OctetString,
  Type.ObjectIdentifier,
  Type.IpAddress,
];

/** The values of one index object. A value is known by its key: the number it is generated from, or else its text. */
class Pool {
  type: TypeTag = Type.Integer;
  readonly inUse = new Set<Key>();
  /** Numbers from `nextNew` on that have been given out by request. */
  readonly usedAhead = new Set<number>();
  /** No lower number is generated. */
  first = 1;
  /** Every number from `first` up to it has been used. */
  nextNew = 1;
  /** Every number from `first` up to it is in use. */
  lowestFree = 1;

  get entries(): number {
    return 1 + this.inUse.size + this.usedAhead.size;
  }

  generate(choice: IndexChoice): number {
    if (choice === 'any') {
      while (this.inUse.has(this.lowestFree)) this.lowestFree++;
      return this.lowestFree;
    }
    let number = this.nextNew;
    while (this.inUse.has(number) || this.usedAhead.has(number)) number++;
    return number;
  }

  markUsed(key: Key): void {
    if (typeof key === 'number' && key >= this.nextNew) this.usedAhead.add(key);
    while (this.usedAhead.delete(this.nextNew)) this.nextNew++;
  }

  release(key: Key): void {
    this.inUse.delete(key);
    if (typeof key === 'number' && key >= this.first) this.lowestFree = Math.min(this.lowestFree, key);
  }
}

type Key = number | string;
type Holding = readonly [Pool, Key];

/** RFC 2741 §7.1.2 and §7.1.3. A request takes effect whole or not at all. */
export class IndexAllocator {
  private readonly pools = new Map<string, Pool>();
  /** Kept by owner, so that a session's end costs what it held, not what all others hold. */
  private readonly keysByOwner = new Map<object, Map<Pool, Set<Key>>>();
  private entries = 0;

  /** Leaves the lower values of an index to those who ask for them by number. Call it before any is allocated. */
  generateFrom(context: string, name: readonly number[], first: number): void {
    const pool = this.pool(context, name);
    pool.first = pool.nextNew = pool.lowestFree = first;
  }

  allocate(owner: object, context: string, choice: IndexChoice, requested: readonly Varbind[]): Outcome {
    if (this.entries + 3 * requested.length > MAX_ENTRIES)
      return { error: AgentxError.indexNoneAvailable, index: 1, varbinds: requested };
    const taken: Holding[] = [];
    const varbinds: Varbind[] = [];
    for (const { name, value } of requested) {
      const pool = this.pool(context, name);
      const result = choose(pool, choice, value);
      if (typeof result === 'number') {
        for (const holding of taken) this.release(holding);
        return { error: result, index: varbinds.length + 1, varbinds: requested };
      }
      const key = keyOf(result);
      pool.type = result.type;
      this.change(pool, () => pool.inUse.add(key));
      taken.push([pool, key]);
      varbinds.push({ name, value: result });
    }
    const held = obtain(this.keysByOwner, owner, () => new Map<Pool, Set<Key>>());
    for (const [pool, key] of taken) {
      this.change(pool, () => pool.markUsed(key));
      obtain(held, pool, () => new Set<Key>()).add(key);
    }
    return { varbinds };
  }

  deallocate(owner: object, context: string, varbinds: readonly Varbind[]): Outcome {
    const held = this.keysByOwner.get(owner);
    const holdings: Holding[] = [];
    for (const { name, value } of varbinds) {
      const pool = this.pools.get(poolName(context, name));
      if (pool?.type !== value.type || !held?.get(pool)?.has(keyOf(value))) {
        return { error: AgentxError.indexNotAllocated, index: holdings.length + 1, varbinds };
      }
      holdings.push([pool, keyOf(value)]);
    }
    for (const [pool, key] of holdings) {
      this.release([pool, key]);
      held?.get(pool)?.delete(key);
    }
    return { varbinds };
  }

  releaseAll(owner: object): void {
    for (const [pool, keys] of this.keysByOwner.get(owner) ?? []) {
      for (const key of keys) this.release([pool, key]);
    }
    this.keysByOwner.delete(owner);
  }

  private pool(context: string, name: readonly number[]): Pool {
    let pool = this.pools.get(poolName(context, name));
    if (!pool) {
      this.pools.set(poolName(context, name), (pool = new Pool()));
      this.entries += pool.entries;
    }
    return pool;
  }

  private release([pool, key]: Holding): void {
    this.change(pool, () => pool.release(key));
  }

  private change(pool: Pool, edit: () => unknown): void {
    this.entries -= pool.entries;
    edit();
    this.entries += pool.entries;
  }
}

function poolName(context: string, name: readonly number[]): string {
  return `${name.join('.')} ${context}`;
}

/** The value to allocate, or the AgentX error. */
function choose(pool: Pool, choice: IndexChoice, value: Value): Value | number {
  const { type } = value;
  if (pool.inUse.size > 0 ? type !== pool.type : !INDEX_TYPES.includes(type)) return AgentxError.indexWrongType;
  if (choice === 'given') {
    if (value.data instanceof Uint8Array && value.data.length > MAX_STRING_LENGTH) return AgentxError.indexWrongType;
    return pool.inUse.has(keyOf(value)) ? AgentxError.indexAlreadyAllocated : value;
  }
  const number = pool.generate(choice);
  if (number > MAX_GENERATED) return AgentxError.indexNoneAvailable;
  if (type === Type.Integer || type === Type.Gauge32 || type === Type.TimeTicks) return { type, data: number };
  if (type === Type.OctetString) return { type, data: Buffer.from(String(number)) };
  if (type === Type.ObjectIdentifier) return { type, data: [0, 0, number] };
  // An invented IP address would name some real host.
  return AgentxError.indexNoneAvailable;
}

function keyOf({ type, data }: Value): Key {
  if (typeof data === 'number') return data;
  const text = data instanceof Uint8Array ? Buffer.from(data).toString('latin1') : String(data);
  const generatedFrom = (type === Type.ObjectIdentifier ? /^0,0,([1-9]\d{0,9})$/ : /^([1-9]\d{0,9})$/).exec(text);
  return generatedFrom ? Number(generatedFrom[1]) : text;
}
