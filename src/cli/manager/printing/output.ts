import { encodeSafely } from './agent-text.js';

export interface Stream {
  write(bytes: Uint8Array): unknown;
  /** A cheaper way for the last write. */
  writeAndWait?(bytes: Uint8Array): void;
  /** Of a terminal. */
  readonly columns?: number;
}

/** Everything that a command prints goes through here, where control characters are escaped. */
export class Output {
  private pending = '';

  constructor(
    private readonly stdout: Stream,
    private readonly stderr: Stream,
  ) {}

  /** Undefined for a pipe or a file. */
  get terminalWidth(): number | undefined {
    return this.stdout.columns || undefined;
  }

  /** What one response brings is written at once. */
  write(text: string): void {
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += text;
  }

  line(text: string): void {
    this.write(`${text}\n`);
  }

  error(text: string): void {
    this.flush();
    this.stderr.write(encodeSafely(`${text}\n`));
  }

  flush(): void {
    if (this.pending !== '') this.stdout.write(encodeSafely(this.pending));
    this.pending = '';
  }

  end(): void {
    if (this.pending === '' || !this.stdout.writeAndWait) return this.flush();
    this.stdout.writeAndWait(encodeSafely(this.pending));
    this.pending = '';
  }
}
