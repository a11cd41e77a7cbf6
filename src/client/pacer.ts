/** Well below the 250 or so small datagrams that a socket holds by default. */
const BURST = 64;
const PAUSE_MS = 20;

/**
 * Keeps a burst of messages from overflowing the receiver's socket. Each answer lets one more go, and a peer that is
 * slow to answer still gets a burst after every pause, so this sets no limit on what is in flight.
 */
export class Pacer<Message> {
  private credit = BURST;
  private readonly waiting = new Set<Message>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (message: Message) => void) {}

  schedule(message: Message): void {
    if (this.credit > 0 && this.waiting.size === 0) {
      this.credit--;
      return this.send(message);
    }
    this.waiting.add(message);
    this.drain();
  }

  cancel(message: Message): void {
    this.waiting.delete(message);
  }

  answered(): void {
    this.credit = Math.min(this.credit + 1, BURST);
    this.timer?.refresh();
    if (this.waiting.size > 0) this.drain();
  }

  private drain(): void {
    for (const message of this.waiting) {
      if (this.credit === 0) {
        this.timer ??= setTimeout(() => this.refill(), PAUSE_MS);
        return;
      }
      this.credit--;
      this.waiting.delete(message);
      this.send(message);
    }
  }

  private refill(): void {
    this.timer = undefined;
    this.credit = BURST;
    this.drain();
  }
}
