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

const MAX_CAUSES = 5;

/** With the stack and the causes, unless the error is one that the user can mend. */
export function errorStack(error: unknown): string {
  if (!(error instanceof Error) || error instanceof UserError) return errorMessage(error);
  const causes = causesOf(error).map((cause) => `caused by: ${withoutCredentials(describeCause(cause))}`);
  return withSourcePlaces([String(error.stack ?? error.message), ...causes].join('\n'));
}

function causesOf(error: Error): unknown[] {
  const found = new Set<unknown>([error]);
  for (const each of found) {
    if (!(each instanceof Error) || each instanceof UserError || found.size > MAX_CAUSES) continue;
    // A failed connection to a host with several addresses says why only in its parts.
    const parts: unknown = each instanceof AggregateError && each.errors;
    for (const cause of [each.cause, ...(Array.isArray(parts) ? parts : [])]) if (cause !== undefined) found.add(cause);
  }
  return [...found].slice(1, 1 + MAX_CAUSES);
}

/** No properties are shown: those of a request or a response hold its tokens. */
function describeCause(cause: unknown): string {
  if (cause instanceof Error) return cause instanceof UserError ? cause.message : String(cause.stack ?? cause.message);
  return typeof cause === 'string' ? cause : `a value of the type ${typeof cause}, which is not shown`;
}

/** Libraries quote the URL that failed, with its password and query. */
function withoutCredentials(text: string): string {
  return text.replace(/:\/\/[^\s'"]+/g, (url) => url.replace(/^:\/\/[^/]*@/, '://***@').replace(/\?.*/, '?***'));
}
