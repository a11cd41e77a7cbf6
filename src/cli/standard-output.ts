import { writeSync } from 'node:fs';

/** Setting up `process.stdout` costs a short command more than its output does, so one that prints once goes without. */
export class StandardOutput {
  private stream?: NodeJS.WriteStream;

  constructor(private readonly onError: (error: Error) => void) {}

  /** Of a terminal. */
  get columns(): number | undefined {
    return this.opened().columns;
  }

  write(bytes: Uint8Array): void {
    this.opened().write(bytes);
  }

  /** May wait for a slow reader, so it is only for when no request or timer is pending. */
  writeAndWait(bytes: Uint8Array): void {
    const written = this.stream ? 0 : writeAtOnce(bytes);
    if (written < bytes.length) this.write(bytes.subarray(written));
  }

  private opened(): NodeJS.WriteStream {
    return (this.stream ??= process.stdout.on('error', this.onError));
  }
}

function writeAtOnce(bytes: Uint8Array): number {
  try {
    return writeSync(1, bytes);
  } catch {
    // The stream waits out EAGAIN, and reports any other cause.
    return 0;
  }
}
