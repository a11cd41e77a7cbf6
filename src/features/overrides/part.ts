import { isDeepStrictEqual } from 'node:util';
import { compareOids, formatOid, type Oid, oidsEqual } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, isException, NO_SUCH_INSTANCE, type Value, type Varbind } from '../../../protocol/value.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import {
  type Backend,
  type BackendRequest,
  type PreparedSet,
  RequestError,
  type Search,
} from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import type { Override } from './directives.js';

/** The `override` lines. What a manager has set lasts until its line changes or the daemon stops. */
export function overridesPart({ services: { registry }, log }: Core): Part<Config> {
  let served = new Map<string, OverriddenInstance>();
  const converge = (overrides: readonly Override[]): void => {
    const previous = served;
    served = new Map();
    for (const { region } of previous.values()) registry.remove(region);
    for (const override of overrides) {
      const key = formatOid(override.name);
      const instance = new OverriddenInstance(override, previous.get(key));
      if (registry.add(instance.region)) log.warn(`${instance.label} has no effect: a subagent has it at priority 0`);
      else served.set(key, instance);
    }
  };
  return {
    prepare:
      ({ overrides, modules }) =>
      () =>
        converge(isModuleOn(modules, 'override') ? overrides : []),
  };
}

class OverriddenInstance implements Backend {
  readonly label: string;
  readonly region: Region;
  /** Shared with its predecessor, which a Set may still be using. */
  private readonly cell: { value: Value };

  constructor(
    private readonly override: Override,
    predecessor: OverriddenInstance | undefined,
  ) {
    const { name, value, isWritable, origin } = override;
    this.label = `the override at ${formatOrigin(origin)}`;
    this.cell = isWritable && isDeepStrictEqual(predecessor?.override.value, value) ? predecessor!.cell : { value };
    const place = { context: '', subtree: name, rangeSubid: 0, upperBound: 0, instance: true };
    this.region = { ...place, priority: 0, timeoutSeconds: 0, backend: this };
  }

  get(_: BackendRequest, names: readonly Oid[]): Varbind[] {
    return names.map((name) => ({ name, value: this.holds(name) ? this.cell.value : NO_SUCH_INSTANCE }));
  }

  next(_: BackendRequest, searches: readonly Search[]): Varbind[][] {
    const { name } = this.override;
    const { value } = this.cell;
    return searches.map(({ start, include }) => {
      const isAhead = compareOids(start, name) < 0 || (include && this.holds(start));
      return [isAhead && !isException(value) ? { name, value } : { name: start, value: END_OF_MIB_VIEW }];
    });
  }

  test(_: BackendRequest, varbinds: readonly Varbind[]): PreparedSet {
    const { cell } = this;
    const before = cell.value;
    for (const [position, { name, value }] of varbinds.entries()) {
      if (!this.override.isWritable || isException(before) || !this.holds(name))
        throw new RequestError(ErrorStatus.notWritable, position);
      if (value.type !== before.type) throw new RequestError(ErrorStatus.wrongType, position);
    }
    return {
      commit: () => void (cell.value = varbinds.at(-1)!.value),
      undo: () => void (cell.value = before),
      cleanup() {},
    };
  }

  private holds(name: Oid): boolean {
    return oidsEqual(name, this.override.name);
  }
}
