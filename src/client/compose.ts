import { trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import type { Varbind } from '../../protocol/value.js';
import type { NotificationDefinition } from '../shared/objects/definitions.js';
import { notificationVarbinds } from '../shared/objects/notification.js';
import type { Fields } from '../shared/objects/row-index.js';
import { toOid } from '../shared/objects/to-wire.js';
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
