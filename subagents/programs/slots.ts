/** Limits how many programs run at once. Each script asks for one slot at a time, which bounds the queue. */
export class Slots {
  private taken = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private limit: number) {}

  resize(limit: number): void {
    this.limit = limit;
    this.admit();
  }

  /** Resolves with how to give the slot back, which may be called again. */
  async take(): Promise<() => void> {
    await new Promise<void>((resolve) => {
      this.waiting.push(resolve);
      this.admit();
    });
    let isHeld = true;
    return () => {
      if (isHeld) this.taken--;
      isHeld = false;
      this.admit();
    };
  }

  private admit(): void {
    for (; this.taken < this.limit && this.waiting.length > 0; this.taken++) this.waiting.shift()!();
  }
}
