import { trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import type { Varbind } from '../../protocol/value.js';
import type { NotificationDefinition } from '../sdk/definitions.js';
import { notificationVarbinds } from '../sdk/notification.js';
import type { Fields } from '../sdk/values/row-index.js';
import { toOid } from '../sdk/values/to-wire.js';
import type { Names } from './names.js';
import type { Assignment, NotifyOptions } from './types.js';
import { fromAssignment } from './values.js';

/** The varbinds of a trap or inform. */
export async function compose(
  names: Names,
  notification: NotificationDefinition | string,
  content: unknown,
  { uptime = process.uptime() * 100 }: NotifyOptions,
): Promise<Varbind[]> {
  const head = uptimeVarbind(uptime >>> 0);
  if (typeof notification !== 'string') {
    return [head, ...(await notificationVarbinds(notification, (content ?? {}) as Fields))];
  }
  const assignments = await names.assignments((content ?? []) as readonly Assignment[]);
  return [head, trapOidVarbind(toOid(await names.numeric(notification))), ...assignments.map(fromAssignment)];
}
