import { errorCode } from '../util/errors.js';

const MAX_BUFFERED_BYTES = 1024 * 1024;
const RETRY_MS = 50;

/** Somewhere that log lines go. */
export interface Device {
  /** Takes what it can without waiting, and says how many bytes that was. It may throw instead of saying 0. */
  write(bytes: Buffer): number;
  /** Throws a UserError, and goes on as before, when it cannot. */
  reopen?(): void;
  close?(): void;
}

/** Writes lines at once while the device takes them, keeps a bounded backlog while it does not, and counts the rest. */
export class LineBuffer {
  private readonly backlog: Buffer[] = [];
  private backlogBytes = 0;
  private dropped = 0;
  private retryTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly device: Device,
    private readonly describeDrops: (count: number) => string,
  ) {}

  write(line: string): void {
    if (this.dropped > 0 || this.backlogBytes >= MAX_BUFFERED_BYTES) this.dropped++;
    else this.enqueue(line);
    if (!this.retryTimer) this.flush();
  }

  /** Gives 'stalled' when waiting may help, and 'failed' when the device is broken for now. */
  flush(): 'done' | 'stalled' | 'failed' {
    clearTimeout(this.retryTimer);
    const outcome = this.drain();
    this.retryTimer = outcome === 'done' ? undefined : setTimeout(() => this.flush(), RETRY_MS).unref();
    return outcome;
  }

  close(): void {
    clearTimeout(this.retryTimer);
    this.device.close?.();
  }

  private enqueue(line: string): void {
    const bytes = Buffer.from(line);
    this.backlog.push(bytes);
    this.backlogBytes += bytes.length;
  }

  private drain(): 'done' | 'stalled' | 'failed' {
    for (let head = this.backlog[0]; head; head = this.backlog[0]) {
      let written: number;
      try {
        written = this.device.write(head);
      } catch (error) {
        return errorCode(error) === 'EAGAIN' ? 'stalled' : 'failed';
      }
      if (written === 0) return 'stalled';
      this.backlogBytes -= written;
      if (written < head.length) this.backlog[0] = head.subarray(written);
      else this.backlog.shift();
      if (this.dropped > 0 && this.backlogBytes < MAX_BUFFERED_BYTES / 2) {
        this.enqueue(this.describeDrops(this.dropped));
        this.dropped = 0;
      }
    }
    return 'done';
  }
}
