import type { IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import type { RunLimits } from '../../programs/run.js';
import type { WebPlace } from '../settings.js';
import { SourceError } from '../source-error.js';
import { readFile, tooLarge } from './file.js';

const MAX_REDIRECTS = 5;
const MAX_SIDE_FILE_BYTES = 1024 * 1024;
const REDIRECTS = [301, 302, 303, 307, 308];
const USUAL_HEADERS = { accept: 'application/json, text/plain;version=0.0.4, */*;q=0.1', 'user-agent': 'agentxd' };
const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was closed before the answer was whole',
  ENOTFOUND: 'the name of the host is unknown',
  ENOENT: 'there is no such socket',
  EACCES: 'permission is denied',
};

/** The files of headers and certificates are read each time, so that a new token needs no reload. */
export async function fetchPage(
  { url, headersFile, caFile, socketPath }: WebPlace,
  { timeoutMs, maxOutputBytes }: RunLimits,
  decode: (bytes: Uint8Array) => string,
  cancelled: AbortSignal,
): Promise<Buffer> {
  const readText = (file: string): string => decode(readFile(file, MAX_SIDE_FILE_BYTES));
  const headers = { ...USUAL_HEADERS, ...(headersFile && parseHeaders(readText(headersFile), headersFile)) };
  const ca = caFile && readText(caFile);
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const timer = setTimeout(end, timeoutMs);
  cancelled.addEventListener('abort', end);
  const options = { headers, ca, socketPath, signal: ending.signal, agent: false, rejectUnauthorized: true };
  try {
    return await readBody(await follow(new URL(url), options), maxOutputBytes);
  } catch (error) {
    if (error instanceof SourceError) throw error;
    if (ending.signal.aborted)
      throw new SourceError(`timed out after ${timeoutMs / 1000} s; if it needs longer, raise -timeout`);
    // Only the code, since a message may quote the URL or a header.
    const code = String((error as NodeJS.ErrnoException).code ?? 'unknown error');
    if (/CERT|SIGNATURE/.test(code))
      throw new SourceError(`the certificate is refused (${code}); a private authority needs -ca`);
    throw new SourceError(CAUSES[code] ?? `the request failed (${code})`);
  } finally {
    clearTimeout(timer);
    cancelled.removeEventListener('abort', end);
  }
}

async function follow(first: URL, options: RequestOptions): Promise<IncomingMessage> {
  for (let url = first, count = 0; count <= MAX_REDIRECTS; count++) {
    const { get } = await (url.protocol === 'https:' ? import('node:https') : import('node:http'));
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      get(url, options, resolve).on('error', reject),
    );
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) return response;
    response.destroy();
    if (!REDIRECTS.includes(statusCode) || headers.location === undefined)
      throw new SourceError(`the server answered with status ${statusCode}`);
    const next = new URL(headers.location, url);
    const isUpgrade = next.protocol === 'https:' && next.host === url.host;
    if (next.origin !== url.origin && !isUpgrade)
      throw new SourceError('the server redirects to another host or port; if you trust that one, give its URL');
    url = Object.assign(next, { username: url.username, password: url.password });
  }
  throw new SourceError(`the server redirects more than ${MAX_REDIRECTS} times`);
}

async function readBody(response: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > maxBytes) throw tooLarge(maxBytes);
    chunks.push(chunk);
  }
  if (response.headers['content-encoding'] !== 'gzip') return Buffer.concat(chunks);
  const { gunzipSync } = await import('node:zlib');
  try {
    return gunzipSync(Buffer.concat(chunks), { maxOutputLength: maxBytes });
  } catch (error) {
    throw error instanceof RangeError ? tooLarge(maxBytes) : error;
  }
}

function parseHeaders(text: string, file: string): Record<string, string> {
  const headers = text.split('\n').flatMap((line, at) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(line.trim()) ?? [];
    if (name === undefined) throw new SourceError(`${file}:${at + 1}: write a header as Name: value, in ASCII`);
    return [[name.toLowerCase(), value!.trim()] as const];
  });
  return Object.fromEntries(headers);
}
