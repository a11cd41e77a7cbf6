import type { RunLimits } from '../programs/run.js';

export interface WebPlace {
  /** It may hold secrets. */
  readonly url: string;
  readonly headersFile?: string;
  readonly caFile?: string;
  readonly socketPath?: string;
}

/** Where a source's data is. */
export type Place = { readonly file: string } | { readonly command: readonly string[] } | WebPlace;

export interface SourceSettings extends RunLimits {
  readonly name: string;
  readonly mibFile: string;
  readonly place: Place;
  /** -1 keeps nothing. */
  readonly cacheSeconds: number;
  readonly refreshSeconds?: number;
}

/** Several times the largest pages of common exporters. */
export const DEFAULT_MAX_BYTES = 16 * 1024 * 1024;

/** HOST:PORT/PATH counts, so that a URL without its scheme is refused, and not logged as a missing file. */
export const isUrl = (word: string): boolean => /^[a-z][a-z\d+.-]*:\/\/|^[^/]+:\d+\//i.test(word);

/** What is wrong with a URL, in words that do not quote it. */
export function urlFault(url: string): string | undefined {
  if (!/^https?:/i.test(url)) return 'a URL must start with http:// or https://';
  return URL.canParse(url) ? undefined : 'the URL is malformed';
}

/** For logs and status, so without what may hold a secret: a program's arguments, and all of a URL but its server. */
export function describePlace(place: Place): string {
  if ('url' in place) return place.socketPath ?? new URL(place.url).origin;
  return 'file' in place ? place.file : place.command[0]!;
}
