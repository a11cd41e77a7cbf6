import type { TableDefinition } from './definitions.js';

/** The errors that the test phase of a Set may give (RFC 2741 §7.2.4.1). */
const CODES = [
  'genErr',
  'noAccess',
  'wrongType',
  'wrongLength',
  'wrongEncoding',
  'wrongValue',
  'noCreation',
  'inconsistentValue',
  'resourceUnavailable',
  'notWritable',
  'inconsistentName',
] as const;

export type SetErrorCode = (typeof CODES)[number];

/** Thrown by a `test` handler to refuse a Set. The manager receives the code. `T` makes the compiler check the column. */
export class SetError<T extends TableDefinition = TableDefinition> extends Error {
  override readonly name = 'SetError';
  /** In a table, the column to blame. */
  readonly column: string | undefined;

  constructor(
    readonly code: SetErrorCode,
    { column }: { readonly column?: keyof T['columns'] & string } = {},
  ) {
    super(column === undefined ? code : `${code} (${column})`);
    this.column = column;
    // Plain JavaScript has no compiler to catch this.
    if (!CODES.includes(code)) throw new TypeError(`the code of a SetError is not one of ${CODES.join(', ')}`);
  }
}

/** Goes by name, since a plugin may bring its own copy of this package. */
export function isSetError(error: unknown): error is SetError {
  return error instanceof Error && error.name === 'SetError' && 'code' in error;
}
