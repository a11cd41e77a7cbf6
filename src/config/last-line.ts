import type { Origin } from '../util/origin.js';
import type { Directive, Handlers } from './section.js';

/** For directives of which the last line decides, so that a good line makes up for a skipped one before it. */
export class LastLines {
  /** For the section's `directives` and `critical`. */
  readonly directives: Record<string, Handlers[string]> = {};
  readonly critical: Record<string, Handlers[string]> = {};
  private readonly lost = new Map<string, Directive>();

  constructor(handlers: Handlers) {
    for (const [name, handle] of Object.entries(handlers)) {
      this.critical[name] = (line) => this.lost.set(name, line);
      this.directives[name] = (line) => {
        handle(line);
        this.lost.delete(name);
      };
    }
  }

  /** The skipped line that would have decided. */
  skipped(name: string): Origin | undefined {
    return this.lost.get(name)?.origin;
  }

  /** The same for a switch, unless the line plainly tries to say yes. */
  skippedOff(name: string): Origin | undefined {
    return /^["']?(y|on|t|1|a|en)/i.test(this.lost.get(name)?.rest ?? '') ? undefined : this.skipped(name);
  }
}
