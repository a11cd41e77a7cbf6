import { withSourcePlaces } from './source-places.js';

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** A failure that the user can mend: its message gives cause and remedy, and it is shown without a stack. */
export class UserError extends Error {
  override readonly name: string = 'UserError';
}

/** With the stack, unless the error is one that the user can mend. */
export function errorStack(error: unknown): string {
  if (!(error instanceof Error) || error instanceof UserError) return errorMessage(error);
  return withSourcePlaces(String(error.stack ?? error.message));
}
