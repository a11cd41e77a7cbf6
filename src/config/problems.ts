import { formatOrigin, type Origin } from '../util/origin.js';
import { printable } from '../util/text.js';
import type { Problem, Report } from './section.js';

const MAX_PER_SEVERITY = 200;
const LABELS = { warning: 'warning', error: 'error', fatal: 'fatal error' };

/** Gathers problems, each once. Each severity is capped apart, so that no flood of lesser ones hides a worse one. */
export class ProblemList implements Report {
  private readonly problems = new Map<string, Problem>();
  private readonly counts = { warning: 0, error: 0, fatal: 0 };
  private readonly worst = new WeakMap<Origin, Problem>();

  warn(origin: Origin, message: string): void {
    this.add({ severity: 'warning', origin, message });
  }

  error(origin: Origin, message: string, hasPassed?: () => boolean): void {
    const problem: Problem = { severity: 'error', origin, message, ...(hasPassed && { hasPassed }) };
    this.worst.set(origin, problem);
    this.add(problem);
  }

  fatal(origin: Origin, message: string): void {
    const cause = this.worst.get(origin);
    if (cause?.severity === 'fatal') return;
    if (cause) this.problems.delete(formatProblem(cause));
    const problem: Problem = {
      severity: 'fatal',
      origin,
      message: cause
        ? `${cause.message}${cause.message.endsWith('?') ? '' : '.'} ${message[0]!.toUpperCase()}${message.slice(1)}`
        : message,
    };
    this.worst.set(origin, problem);
    this.add(problem);
  }

  list(): Problem[] {
    // A line with an error needs no warning besides.
    return [...this.problems.values()].filter(
      ({ severity, origin }) => severity !== 'warning' || !this.worst.has(origin),
    );
  }

  private add(problem: Problem): void {
    const key = formatProblem(problem);
    if (this.problems.has(key)) return;
    const count = ++this.counts[problem.severity];
    if (count > MAX_PER_SEVERITY + 1) return;
    const message =
      count > MAX_PER_SEVERITY ? `further ${LABELS[problem.severity]}s are not shown` : printable(problem.message);
    this.problems.set(key, { ...problem, message });
  }
}

export function formatProblem({ origin, severity, message }: Problem): string {
  return printable(`${formatOrigin(origin)}: ${LABELS[severity]}: ${message}`);
}
