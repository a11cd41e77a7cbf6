/** Where the sample is, from the command line and for the configuration. */
import { accessSync, constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { isUrl, type Place, urlFault } from '../../../../subagents/sources/settings.js';
import { isFile } from '../../../mib/library.js';
import { UserError } from '../../../util/errors.js';

export interface PlaceOptions {
  readonly headers?: string;
  readonly ca?: string;
  readonly socket?: string;
  readonly timeout?: string;
  readonly maxOutput?: string;
}

export function placeOf([first, ...rest]: readonly string[], { headers, ca, socket }: PlaceOptions): Place {
  if (first === undefined || (first === '-exec') !== rest.length > 0)
    throw new UserError('give one file or URL, or last of all -exec PROG ARGS');
  if (!isUrl(first) && (headers ?? ca ?? socket))
    throw new UserError('--headers, --ca and --socket are for a URL only');
  if (first === '-exec') return { command: rest.with(0, findProgram(rest[0]!)) };
  if (!isUrl(first)) return { file: resolve(first) };
  const fault = urlFault(first);
  if (fault) throw new UserError(fault);
  const [headersFile, caFile, socketPath] = [headers, ca, socket].map((path) => path && resolve(path));
  return { url: first, headersFile, caFile, socketPath };
}

/** The daemon does not search PATH, so the line gets the whole path. */
function findProgram(name: string): string {
  if (name.includes('/')) return resolve(name);
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => resolve(folder, name));
  return paths.find((path) => isFile(path) && isExecutable(path)) ?? name;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The line to paste. What may be secret in a URL is replaced by words in capitals, which `hidden` lists. */
export function sourceLine(
  name: string,
  mibFile: string,
  place: Place,
  { timeout, maxOutput }: PlaceOptions,
): { line: string; hidden: string[] } {
  const hidden: string[] = [];
  const hide = (part: string, word: string, form: string): string =>
    part && hidden.push(word) ? form.replace('_', word) : '';
  const web = 'url' in place ? place : undefined;
  const options = { timeout, maxOutput, headers: web?.headersFile, ca: web?.caFile, socket: web?.socketPath };
  let where: readonly string[];
  if ('url' in place) {
    const { protocol, username, password, host, pathname, search } = new URL(place.url);
    where = [
      `${protocol}//${hide(username + password, 'USER:PASSWORD', '_@')}${host}${pathname}${hide(search, 'QUERY', '?_')}`,
    ];
  } else {
    where = 'file' in place ? [place.file] : ['-exec', ...place.command];
  }
  const flags = Object.entries(options).flatMap(([flag, value]) => (value === undefined ? [] : [`-${flag}`, value]));
  return { line: ['source', ...flags, name, mibFile, ...where].map(quoted).join(' '), hidden };
}

const quoted = (word: string): string => (/^[^\s"'#\\]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`);
