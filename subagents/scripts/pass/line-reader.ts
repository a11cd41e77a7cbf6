/** The lines that a helper prints, in Latin-1, up to a limit between one `renew` and the next. */
export class LineReader {
  hasOverflowed = false;
  private unread = '';
  private received = 0;
  private hasEnded = false;
  private wake: (() => void) | undefined;

  constructor(private readonly maxBytes: number) {}

  add(chunk: Buffer): void {
    if (this.hasEnded) return;
    this.hasOverflowed = (this.received += chunk.length) > this.maxBytes;
    if (this.hasOverflowed) return this.end();
    this.unread += chunk.toString('latin1');
    if (chunk.includes('\n')) this.wake?.();
  }

  end(): void {
    this.hasEnded = true;
    if (this.hasOverflowed) this.unread = '';
    this.wake?.();
  }

  renew(): void {
    this.received = this.unread.length;
  }

  /** Without its LF. Undefined when no more will come. */
  async next(): Promise<string | undefined> {
    let length;
    while ((length = this.unread.indexOf('\n')) < 0) {
      if (this.hasEnded) return undefined;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const line = this.unread.slice(0, length);
    this.unread = this.unread.slice(length + 1);
    return line;
  }
}
