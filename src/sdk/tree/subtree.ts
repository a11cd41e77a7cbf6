import { compareOids, formatOid, isWithin, type Oid, parseOid } from '../../../protocol/oid.js';
import { NO_SUCH_INSTANCE, NO_SUCH_OBJECT, type Value, type Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { Search } from '../../shared/backend.js';
import { type SubtreeChange, toPlainVarbind, type TypedValue } from '../../shared/objects/plain-varbind.js';
import { SetError } from '../../shared/objects/set-error.js';
import { checkSyntax } from '../../shared/objects/syntax.js';
import { toOid } from '../../shared/objects/to-wire.js';
import type { SubtreeHandlers } from '../agent.js';
import { type Assignment, checkEach, handlerStep, readCell, type Step, type TreeNode } from './node.js';

export class SubtreeNode implements TreeNode {
  readonly root: Oid;

  constructor(
    readonly label: string,
    private readonly handlers: SubtreeHandlers,
    private readonly faults: RepeatFilter,
  ) {
    this.root = toOid(label);
  }

  get(name: Oid): Promise<Value> {
    return this.read(name, false);
  }

  private async read(name: Oid, isWalk: boolean): Promise<Value> {
    const answer = await this.handlers.get(formatOid(name), isWalk);
    if (answer === 'noSuchObject') return NO_SUCH_OBJECT;
    return (answer && (await this.encode(name, answer))) ?? NO_SUCH_INSTANCE;
  }

  async next(search: Search, found: Varbind[]): Promise<void> {
    const startsInside = compareOids(search.start, this.root) >= 0;
    let name = startsInside ? search.start : this.root;
    if (search.include || !startsInside) {
      const value = await this.read(name, true);
      if (value !== NO_SUCH_OBJECT && value !== NO_SUCH_INSTANCE) found.push({ name, value });
    }
    while (found.length < search.count) {
      const answer = await this.handlers.next(formatOid(name));
      if (!answer) return;
      const successor = parseOid(answer.oid);
      if (compareOids(successor, name) <= 0) {
        const fault = `next(${formatOid(name)}) gave ${formatOid(successor)}, which does not come after it`;
        return this.faults.warn(`${this.label}: ${fault}, so the walk left the subtree`, `${this.label} order`);
      }
      if (!isWithin(successor, this.root) || compareOids(successor, search.end) >= 0) return;
      name = successor;
      const value = await this.encode(name, answer);
      if (value) found.push({ name, value });
    }
  }

  test(assignments: readonly Assignment[]): Promise<Step[]> {
    return checkEach(assignments, (assignment) => this.prepare(assignment));
  }

  private async prepare(assignment: Assignment): Promise<Step> {
    const { handlers } = this;
    const { name, position } = assignment;
    if (!handlers.set && !handlers.done) throw new SetError('notWritable');
    const change = toPlainVarbind(assignment);
    const before = handlers.set && !handlers.undo ? await this.get(name) : NO_SUCH_INSTANCE;
    await handlers.test?.(change);
    const inverse = (): SubtreeChange | undefined =>
      before.data === null ? undefined : toPlainVarbind({ name, value: before });
    return handlerStep(handlers, change, inverse, { position, label: change.oid });
  }

  private async encode(name: Oid, answer: TypedValue): Promise<Value | undefined> {
    checkSyntax(answer, formatOid(name));
    return readCell(this.faults, this.label, answer, answer.value, name.slice(this.root.length));
  }
}
