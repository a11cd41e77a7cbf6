import { parseOid } from '../../../protocol/oid.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Config } from './config.js';
import { NotificationLog } from './log.js';

const ROOT = '.1.3.6.1.2.1.92';

export function notificationLogPart(core: Core): Part<Config> {
  const log = new NotificationLog(() => core.services.uptime());
  let retains = true;
  // The log is read in the default context, whose managers may have no right to what happens in another.
  core.events.on('notified', (context, varbinds) => retains && context === '' && log.add(varbinds));
  core.services.capabilities.add('', parseOid(ROOT), Buffer.from('The log of notifications (RFC 3014)'));
  core.runOnDemand([ROOT], async () => {
    const { notificationLogMib } = await import('../../../subagents/engine/notification-log-mib/index.js');
    await core.runInline(notificationLogMib(log));
  });
  return {
    prepare:
      ({ retainsLogs }) =>
      () => {
        retains = retainsLogs;
        if (!retains) log.clear();
      },
  };
}
