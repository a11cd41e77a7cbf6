import { closeSync, opendirSync, openSync, readdirSync, readFileSync, readlinkSync, readSync, statSync } from 'node:fs';

/** The thing is gone, or the kernel has no such fact about it. */
const ABSENT = new Set(['ENOENT', 'ESRCH', 'ENODEV', 'ENXIO', 'ENOTDIR', 'EINVAL', 'ENODATA', 'ENOTSUP']);
const buffer = Buffer.allocUnsafe(64 * 1024);
const NOT_ASCII = /[^\0-\x7f]/;
/** Node reads a whole file in this encoding with one native call, and in any other with several layers of its own. */
const QUICKLY = { encoding: 'utf8', flag: 'r' } as const;

/**
 * Reads /proc and /sys. What cannot be read is undefined or empty, never an error.
 *
 * Text and paths are Latin-1, one character a byte, since the kernel's names need not be UTF-8: serve them through
 * `octets`. The calls are synchronous, which is faster and leaves the thread pool alone, so they are not for files
 * that may lie on a hung mount.
 */
export class HostFiles {
  constructor(
    readonly root: string,
    private readonly onFailure: (path: string, code: string) => void,
  ) {}

  /** A small file, whole, or its first `maxLength` bytes. */
  text(path: string, maxLength = Infinity): string | undefined {
    if (maxLength === Infinity) {
      const whole = this.attempt(path, readWhole);
      if (whole === undefined || isAscii(whole)) return whole;
    }
    let text = '';
    for (const chunk of this.chunks(path)) {
      if (chunk === undefined) return undefined;
      text += chunk;
      if (text.length >= maxLength) return text.slice(0, maxLength);
    }
    return text;
  }

  /** A file that holds one number, in decimal or with 0x. */
  number(path: string): number | undefined {
    const value = Number(this.text(path)?.trim() || NaN);
    return Number.isNaN(value) ? undefined : value;
  }

  /** An array for a small file. A large one is read only as far as it is iterated: hand it to `mapInSlices`. */
  lines(path: string): Iterable<string> {
    const head = this.text(path, buffer.length) ?? '';
    if (head.length === buffer.length) return this.streamLines(path);
    const lines = head.split('\n');
    if (lines.at(-1) === '') lines.pop();
    return lines;
  }

  private *streamLines(path: string): Generator<string, void, void> {
    let rest = '';
    for (const chunk of this.chunks(path)) {
      if (chunk === undefined) return;
      const lines = (rest + chunk).split('\n');
      rest = lines.pop()!;
      yield* lines;
    }
    if (rest !== '') yield rest;
  }

  /** The names in a folder. */
  list(path: string): string[] {
    return this.attempt(path, (located) => readdirSync(located, 'latin1')) ?? [];
  }

  /** As `list`, for a folder that may be too large to read in one slice. */
  *entries(path: string): Generator<string, void, void> {
    const folder = this.attempt(path, (located) => opendirSync(located, { encoding: 'latin1', bufferSize: 256 }));
    if (!folder) return;
    try {
      for (let entry; (entry = this.attempt(path, () => folder.readSync()));) yield entry.name;
    } finally {
      folder.closeSync();
    }
  }

  /** Differs from the last time if any device has come, gone or been renamed since. */
  deviceStamp(): string | undefined {
    return this.text('/sys/kernel/uevent_seqnum');
  }

  /** The same files, with no failure logged. */
  quiet(): HostFiles {
    return new HostFiles(this.root, () => {});
  }

  /** Where a symbolic link points. */
  link(path: string): string | undefined {
    return this.attempt(path, (located) => readlinkSync(located, 'latin1'));
  }

  size(path: string): number | undefined {
    return this.attempt(path, (located) => statSync(located).size);
  }

  /** The path as `node:fs` needs it. */
  locate(path: string): string | Buffer {
    return isAscii(path) ? this.root + path : Buffer.concat([Buffer.from(this.root), Buffer.from(path, 'latin1')]);
  }

  /** Ends with undefined after a failure. */
  private *chunks(path: string): Generator<string | undefined, void, void> {
    const file = this.attempt(path, (located) => openSync(located, 'r'));
    if (file === undefined) return yield undefined;
    try {
      for (;;) {
        const size = this.attempt(path, () => readSync(file, buffer));
        if (size === undefined) return yield undefined;
        if (size === 0) return;
        yield buffer.toString('latin1', 0, size);
      }
    } finally {
      closeSync(file);
    }
  }

  private attempt<T>(path: string, call: (located: string | Buffer) => T): T | undefined {
    try {
      return call(this.locate(path));
    } catch (error) {
      const { code = 'unknown error' } = error as NodeJS.ErrnoException;
      if (!ABSENT.has(code)) this.onFailure(path, code);
      return undefined;
    }
  }
}

/** Text from `HostFiles` as a value for the SDK: the bytes that the kernel gave, at most `maxLength` of them. */
export function octets(text: string, maxLength = 255): string | Uint8Array {
  const kept = text.slice(0, maxLength);
  return isAscii(kept) ? kept : Buffer.from(kept, 'latin1');
}

/** The words of a line. Unlike `\s`, it does not split at the byte 0xa0. */
export function fields(line: string): string[] {
  return line.match(/[^ \t\n]+/g) ?? [];
}

/** The whole number that follows `label` and any blanks. */
export function numberAfter(text: string, label: string): number | undefined {
  const at = text.indexOf(label);
  const value = at < 0 ? NaN : parseInt(text.substr(at + label.length, 40), 10);
  return value >= 0 ? value : undefined;
}

function readWhole(located: string | Buffer): string {
  return readFileSync(located, QUICKLY);
}

function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}
