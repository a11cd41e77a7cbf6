import { trapOidVarbind } from '../../../protocol/snmp/notification.js';
import type { Varbind } from '../../../protocol/value.js';
import { errorMessage } from '../../util/errors.js';
import { all, andThen, attempt, type MaybeAsync, settle } from '../../util/maybe-async.js';
import type { NotificationDefinition, NotificationObject } from './definitions.js';
import { type Fields, RowIndexCodec } from './row-index.js';
import { toOid, toWire } from './to-wire.js';

/** snmpTrapOID.0 and the objects. It waits only for cells that are functions, so notifications keep their order. */
export function notificationVarbinds(definition: NotificationDefinition, values: Fields): MaybeAsync<Varbind[]> {
  const objects = Object.entries(definition.objects ?? {});
  const plain = objects.map(([name]) => valueOf(values[name]));
  return andThen(all(plain), (settled) => [
    trapOidVarbind(toOid(definition.oid)),
    ...objects.map(([name, object], i) => toVarbind(name, object, settled[i], values)),
  ]);
}

/** It rejects and never throws, or the promises of the cells before it would be left unhandled. */
function valueOf(cell: unknown): MaybeAsync<unknown> {
  return typeof cell === 'function'
    ? attempt(
        () => settle(cell()),
        (error) => Promise.reject(error),
      )
    : cell;
}

function toVarbind(name: string, object: NotificationObject, plain: unknown, values: Fields): Varbind {
  try {
    if (plain === undefined || plain === null) throw new RangeError('it is missing');
    const instance = object.index ? new RowIndexCodec(object.index).encode(values) : [0];
    return { name: [...toOid(object.oid), ...instance], value: toWire(object, plain) };
  } catch (error) {
    throw new RangeError(`${name}: ${errorMessage(error)}`);
  }
}
