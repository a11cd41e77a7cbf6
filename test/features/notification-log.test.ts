import { expect, onTestFinished, test, vi } from 'vitest';
import { trapOidVarbind, uptimeVarbind } from '../../protocol/snmp/notification.js';
import { NULL, Type } from '../../protocol/value.js';
import { NotificationLog } from '../../src/features/notification-log/log.js';

const notification = (value = NULL) => [uptimeVarbind(0), trapOidVarbind([1, 3, 6]), { name: [1, 3, 7], value }];

test('the log is bounded in entries and in bytes, whatever its limit is set to', () => {
  const log = new NotificationLog(() => 0);
  log.entryLimit = 0;
  for (let count = 0; count < 10_005; count++) log.add(notification());
  expect([log.entries().length, log.entries()[0].index, log.bumped]).toEqual([10_000, 6, 5]);
  for (let count = 0; count < 100; count++)
    log.add(notification({ type: Type.OctetString, data: new Uint8Array(60_000) }));
  expect(log.entries()).toHaveLength(69);
});

test('entries age out, which is not counted as bumping', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const log = new NotificationLog(() => 0);
  log.ageOutMinutes = 2;
  for (let count = 0; count < 3; count++) {
    log.add(notification());
    vi.advanceTimersByTime(50_000);
  }
  expect([log.entries().map(({ index }) => index), log.bumped]).toEqual([[2, 3], 0]);
});
