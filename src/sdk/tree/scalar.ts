import { compareOids, type Oid, oidsEqual } from '../../../protocol/oid.js';
import { NO_SUCH_INSTANCE, type Value, type Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { BackendRequest, Search } from '../../shared/backend.js';
import type { ScalarDefinition } from '../../shared/objects/definitions.js';
import { fromWire } from '../../shared/objects/from-wire.js';
import { SetError } from '../../shared/objects/set-error.js';
import { checkSyntax, nextSpinValue } from '../../shared/objects/syntax.js';
import { toOid } from '../../shared/objects/to-wire.js';
import { andThen, type MaybeAsync } from '../../util/maybe-async.js';
import type { SetHandlers } from '../agent.js';
import { type Assignment, checkEach, handlerStep, isWritable, readCell, type Step, type TreeNode } from './node.js';

export interface UntypedScalarHandlers extends SetHandlers<unknown> {
  get(): unknown;
  readonly cacheMs?: number;
}

export const INSTANCE: Oid = [0];

export class ScalarNode implements TreeNode {
  readonly root: Oid;
  readonly label: string;
  private readonly instance: Oid;
  private readonly getter = (): unknown => this.handlers.get();

  constructor(
    readonly definition: ScalarDefinition,
    private readonly handlers: UntypedScalarHandlers,
    protected readonly faults: RepeatFilter,
  ) {
    this.root = toOid(definition.oid);
    this.label = definition.name ?? definition.oid;
    this.instance = [...this.root, ...INSTANCE];
    checkSyntax(definition, this.label);
    if (typeof handlers.get !== 'function') throw new TypeError(`${this.label}: a scalar needs a get function`);
    if ((handlers.set || handlers.done) && !isWritable(definition.access ?? 'read-write')) {
      throw new TypeError(`${this.label} is ${definition.access}, so it cannot have a set or done handler`);
    }
  }

  get reuseMs(): number | undefined {
    return this.handlers.done ? 0 : this.handlers.cacheMs;
  }

  get(name: Oid, request: BackendRequest): MaybeAsync<Value> {
    return oidsEqual(name, this.instance)
      ? andThen(this.read(request), (value) => value ?? NO_SUCH_INSTANCE)
      : NO_SUCH_INSTANCE;
  }

  next({ start, include, end }: Search, found: Varbind[], request: BackendRequest): MaybeAsync<void> {
    const order = compareOids(this.instance, start);
    if (order < 0 || (order === 0 && !include) || compareOids(this.instance, end) >= 0) return;
    return andThen(this.read(request), (value) => {
      if (value) found.push({ name: this.instance, value });
    });
  }

  test(assignments: readonly Assignment[], request: BackendRequest): Promise<Step[]> {
    return checkEach(assignments, (assignment) => this.prepare(assignment, request));
  }

  /** In the order of RFC 3416 §4.2.5. */
  private async prepare({ name, value, position }: Assignment, request: BackendRequest): Promise<Step> {
    const { definition, handlers, label } = this;
    if (!handlers.set && !handlers.done) throw new SetError('notWritable');
    let wanted = fromWire(definition, value);
    if (!oidsEqual(name, this.instance)) throw new SetError('noCreation');
    const current = await this.read(request);
    if (definition.type === 'TestAndIncr') {
      if (current?.data !== wanted) throw new SetError('inconsistentValue');
      wanted = nextSpinValue(wanted as number);
    }
    await handlers.test?.(wanted);
    return handlerStep(handlers, wanted, () => current && fromWire(definition, current), { position, label });
  }

  protected read(_request: BackendRequest): MaybeAsync<Value | undefined> {
    return readCell(this.faults, this.label, this.definition, this.getter, INSTANCE);
  }
}
