import { printable } from '../util/text.js';
import { formatOrigin, type Origin, type Problem, type Report } from './section.js';

const MAX_PER_SEVERITY = 200;

/** Gathers problems, each once. Warnings and errors are capped apart, so that no flood of warnings hides an error. */
export class ProblemList implements Report {
  private readonly problems = new Map<string, Problem>();
  private readonly counts = { warning: 0, error: 0 };

  warn(origin: Origin, message: string): void {
    this.add({ severity: 'warning', origin, message });
  }

  error(origin: Origin, message: string): void {
    this.add({ severity: 'error', origin, message });
  }

  list(): Problem[] {
    return [...this.problems.values()];
  }

  private add(problem: Problem): void {
    const key = formatProblem(problem);
    if (this.problems.has(key)) return;
    const count = ++this.counts[problem.severity];
    if (count > MAX_PER_SEVERITY + 1) return;
    const message =
      count > MAX_PER_SEVERITY ? `further ${problem.severity}s are not shown` : printable(problem.message);
    this.problems.set(key, { ...problem, message });
  }
}

export function formatProblem({ origin, severity, message }: Problem): string {
  return printable(`${formatOrigin(origin)}: ${severity}: ${message}`);
}
