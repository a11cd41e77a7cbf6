import { type BigIntStatsFs, statfsSync } from 'node:fs';
import { open, stat, statfs } from 'node:fs/promises';

const HEAD_BYTES = 4096;

/** Sizes are in blocks. */
export interface Usage {
  readonly blockSize: number;
  readonly total: number;
  readonly free: number;
  /** What is free to users other than root. */
  readonly available: number;
  readonly inodes: number;
  readonly freeInodes: number;
}

/** As bigints: Node's plain numbers can be cut to 32 bits. */
const WHOLE = { bigint: true } as const;

function toUsage({ bsize, blocks, bfree, bavail, files, ffree }: BigIntStatsFs): Usage {
  return {
    blockSize: Number(bsize),
    total: Number(blocks),
    free: Number(bfree),
    available: Number(bavail),
    inodes: Number(files),
    freeInodes: Number(ffree),
  };
}

/** For a mount that cannot hang. Undefined after a failure. */
export function usageAtOnce(path: string | Buffer): Usage | undefined {
  try {
    return toUsage(statfsSync(path, WHOLE));
  } catch {
    return undefined;
  }
}

/** System calls that may never return. What they give is plain data. */
const CALLS = {
  usage: async (path: Buffer): Promise<Usage> => toUsage(await statfs(path, WHOLE)),
  size: async (path: Buffer): Promise<number> => (await stat(path)).size,
  /** The start of a file, one character a byte. */
  async head(path: Buffer): Promise<string> {
    const file = await open(path);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(HEAD_BYTES), 0, HEAD_BYTES, null);
      return buffer.toString('latin1', 0, bytesRead);
    } finally {
      await file.close();
    }
  },
};

export type CallName = keyof typeof CALLS;
export type CallValue<Name extends CallName> = Awaited<ReturnType<(typeof CALLS)[Name]>>;

export interface Call {
  readonly name: CallName;
  /** One character a byte. */
  readonly path: string;
}

/** A failure is the code of a system error, or a few words. */
export type Outcome<T = unknown> =
  { readonly value: T; readonly failure?: undefined } | { readonly value?: undefined; readonly failure: string };

export async function perform({ name, path }: Call): Promise<Outcome> {
  try {
    return { value: await CALLS[name](Buffer.from(path, 'latin1')) };
  } catch (error) {
    return { failure: (error as NodeJS.ErrnoException).code ?? String(error) };
  }
}
