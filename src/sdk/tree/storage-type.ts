import type { Fields } from '../../shared/objects/row-index.js';
import { SetError } from '../../shared/objects/set-error.js';
import type { Column, TableShape } from '../../shared/objects/table-shape.js';

/** RFC 2579 */
const STORAGE_TYPES = { other: 1, volatile: 2, nonVolatile: 3, permanent: 4, readOnly: 5 };

/** Definitions have no type of that name, so it is known by its labels. A MIB may leave some of them out. */
export function storageColumnOf({ columns }: TableShape): Column | undefined {
  return columns.find(
    ({ type, enums }) =>
      type === 'Integer32' &&
      (enums?.volatile ?? enums?.nonVolatile) !== undefined &&
      Object.entries(enums!).every(([label, number]) => Reflect.get(STORAGE_TYPES, label) === number),
  );
}

/** Takes a label or a number. A row that has not been given a type yet lasts. */
export function isLasting(type: unknown): boolean {
  return type !== 'other' && type !== 'volatile' && type !== STORAGE_TYPES.other && type !== STORAGE_TYPES.volatile;
}

export function checkStorageType(
  { name }: Column,
  { before, after, values }: { readonly before?: Fields; readonly after?: Fields; readonly values: Fields },
): void {
  const isFixed = (type: unknown): boolean => type === 'permanent' || type === 'readOnly';
  const current = before?.[name];
  if (name in values && (isFixed(current) || isFixed(values[name]))) throw new SetError('wrongValue', { column: name });
  if (!after && isFixed(current)) throw new SetError('wrongValue');
  if (current === 'readOnly') throw new SetError('notWritable');
}
