/** What a sample holds, before anything has a name or a number. */
import type { Reference } from '../../../../subagents/sources/reference.js';

/** `key` is text in an index, `number` a number in one, and `decimal` a number as text. */
export type Kind =
  'text' | 'key' | 'number' | 'boolean' | 'integer' | 'gauge' | 'counter' | 'thousandths' | 'millionths' | 'decimal';

export interface FoundObject {
  /** What its name is made of. */
  readonly words: string;
  readonly description: string;
  readonly reference: Reference;
  readonly kind: Kind;
  readonly units?: string;
}

/** The references of a table that the MIB has. */
export interface KnownTable {
  readonly index: readonly Reference[];
  readonly columns: readonly Reference[];
}

export interface FoundTable {
  readonly words: string;
  readonly description: string;
  readonly index: readonly FoundObject[];
  /** A table with nothing but its index has that here too. */
  readonly columns: readonly FoundObject[];
  /** The table of the MIB that has these rows. */
  readonly known?: KnownTable;
}

export interface Findings {
  readonly scalars: FoundObject[];
  readonly tables: FoundTable[];
}

/** A --key option. */
export interface KeyChoice {
  /** The list, map or metric that it is for. Without it, any that has these fields. */
  readonly of?: string;
  readonly fields: readonly string[];
}

export interface Guidance {
  readonly keys: readonly KeyChoice[];
  /** Gains those that were applied. */
  readonly usedKeys: Set<KeyChoice>;
  readonly tables: readonly KnownTable[];
  /** Of all objects that the MIB has. */
  readonly references: readonly Reference[];
  /** Takes a metric's name or a JSON path. */
  isWanted(name: string): boolean;
  note(message: string): void;
}

export function isUnique(keys: readonly (readonly unknown[])[]): boolean {
  return new Set(keys.map((key) => JSON.stringify(key))).size === keys.length;
}
