import { afterEach, expect, test, vi } from 'vitest';
import { Type } from '../../../protocol/value.js';
import { clockedDaemon, indexOf, USERS, X } from '../events/clocked-daemon.js';

const HOUR = 3600;
const ROW = indexOf('me', 'row', false);
const cell = (column: number, row = ROW) => `.1.3.6.1.2.1.63.1.2.1.${column}.${row}`;
const [INTERVAL, VARIABLE, VALUE, TYPE, ADMIN, OPER, FAILURES, LAST_FAILURE, STORAGE, STATUS, TRIGGERS] = [
  4, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21,
].map((column) => cell(column));
const ALWAYS = Object.fromEntries([1, 2, 8, 3, 8].map((size, at) => [cell(5 + at), Array(size).fill(0xff)]));

afterEach(() => vi.unstubAllEnvs());

function inBerlin(start: string, lines: string, folder?: string) {
  vi.stubEnv('TZ', 'Europe/Berlin');
  return clockedDaemon(`${USERS}\n${lines.replaceAll('OID', `${X}.3.0`)}`, {}, { now: new Date(start), folder });
}

/** The Sets since the last call, with their times in UTC. */
const timesOf = ({ sets }) => sets.splice(0).map(([, value, at]) => `${at.toISOString().slice(5, 16)} ${value}`);

test('repeat keeps its beat through a reload and a change of the clock', async () => {
  const daemon = await inBerlin('2030-01-01T00:00Z', 'repeat 2m OID = 1');
  await daemon.pass(180, 60);
  await daemon.reload(`${USERS}\nrepeat 1w ${X}.3.0 = 2\nrepeat 120 ${X}.3.0 = 1`);
  vi.setSystemTime(Date.now() - HOUR * 1000);
  await daemon.pass(180, 60);
  expect(timesOf(daemon)).toEqual(['01-01T00:02 1', '12-31T23:04 1', '12-31T23:06 1']);
});

test('cron needs all of its fields to match, in local time', async () => {
  const daemon = await inBerlin(
    '2028-02-28T22:58Z',
    'cron 0 0 -1 2 2 OID = 1\ncron 0 0 29 * 0,7 OID = 2\ncron */20 0 * * 1-5 OID = 3\ncron 0 0 -2 * * OID = 4',
  );
  await daemon.pass(2 * HOUR, 60);
  expect(timesOf(daemon)).toEqual(['02-28T23:00 1', '02-28T23:00 3', '02-28T23:20 3', '02-28T23:40 3']);
});

test('a time that daylight saving skips runs at the change, once', async () => {
  const daemon = await inBerlin('2030-03-31T00:30Z', 'cron 15,45 2 * * * OID = 1\ncron 30 3 * * * OID = 2');
  await daemon.pass(2 * HOUR, 60);
  expect(timesOf(daemon)).toEqual(['03-31T01:00 1', '03-31T01:30 2']);
});

test('a time that daylight saving repeats runs once, and an hourly line goes on', async () => {
  const daemon = await inBerlin('2030-10-27T00:00Z', 'cron 30 2 * * * OID = 1\ncron 10 * * * * OID = 2');
  await daemon.pass(2.5 * HOUR, 60);
  expect(timesOf(daemon)).toEqual(['10-27T00:10 2', '10-27T00:30 1', '10-27T01:10 2', '10-27T02:10 2']);
});

test('a small step back repeats nothing, and a clock that was days off makes up for nothing', async () => {
  const daemon = await inBerlin('2030-01-01T10:59Z', 'cron 0 12 * * * OID = 1\ncron 0 * * * * OID = 2');
  await daemon.pass(60, 60);
  vi.setSystemTime(Date.now() - 2000);
  await daemon.pass(180, 60);
  expect(timesOf(daemon)).toEqual(['01-01T11:00 1', '01-01T11:00 2']);
  vi.setSystemTime(new Date('2030-01-05T11:30Z'));
  await daemon.pass(180, 60);
  expect(timesOf(daemon)).toEqual([]);
  vi.setSystemTime(new Date('2029-06-01T09:57Z'));
  await daemon.pass(240, 60);
  expect(timesOf(daemon)).toEqual(['06-01T10:00 1', '06-01T10:00 2']);
});

test('at runs once, not again after a reload, and then needs no timer', async () => {
  const daemon = await inBerlin('2030-01-01T00:00Z', 'at * * * * * OID = 1');
  await daemon.pass(120, 60);
  await daemon.reload(`${USERS}\nat * * * * * ${X}.3.0 = 2\nat * * * * * ${X}.3.0 = 1`);
  await daemon.pass(120, 60);
  expect(timesOf(daemon)).toEqual(['01-01T00:01 1', '01-01T00:03 2']);
  expect((await daemon.status()).schedules).toMatchObject([1, 2].map(() => ({ state: 'finished', runs: 1 })));
  expect(vi.getTimerCount()).toBe(0);
});

test('a stored one-shot row stays finished after a restart, until it is switched off and on', async () => {
  const first = await inBerlin('2030-01-01T00:00Z', '');
  const columns = { ...ALWAYS, [VARIABLE]: `${X}.3.0`, [VALUE]: 7, [TYPE]: 3, [ADMIN]: 1 };
  expect(await first.set({ [STATUS]: 4, [STORAGE]: 3, ...columns })).toBe('noError');
  expect(await first.set({ [cell(20, indexOf('me', 'volatile', false))]: 4 })).toBe('noError');
  await first.pass(120, 60);
  expect(timesOf(first)).toEqual(['01-01T00:01 7']);
  await first.stop();

  const second = await inBerlin('2030-01-02T00:00Z', '', first.folder);
  await second.pass(120, 60);
  expect((await second.status()).schedules).toMatchObject([{ name: 'row', state: 'finished', runs: 0 }]);
  await second.set({ [ADMIN]: 2 });
  expect(await second.get(OPER)).toBe(2);
  await second.set({ [ADMIN]: 1 });
  await second.pass(120, 60);
  expect(timesOf(second)).toEqual(['01-02T00:03 7']);
});

test("a row has its creator's rights, and reports each failure; a line reports none", async () => {
  const daemon = await inBerlin(
    '2030-01-01T00:00Z',
    `rwcommunity weak default .1.3.6.1.2.1.63\nrepeat 10 ${X}.9.0 = 1`,
  );
  const columns = { [VARIABLE]: `${X}.3.0`, [INTERVAL]: { type: Type.Gauge32, data: 10 } };
  expect(await daemon.set({ [STATUS]: 4, ...columns }, 'weak')).toBe('noError');
  await daemon.set({ [ADMIN]: 1 });
  const noAccess = ['.1.3.6.1.2.1.63.2.0.1', 6, expect.any(String)];
  expect(await daemon.pass(20, 10)).toEqual([noAccess, noAccess]);
  expect(daemon.sets).toEqual([]);
  expect(await Promise.all([TRIGGERS, FAILURES, LAST_FAILURE].map(daemon.get))).toEqual([2, 2, 6]);
  expect((await daemon.status()).schedules[0]).toMatchObject({ failures: 2, error: 'notWritable' });
  expect(await daemon.set({ [cell(14, indexOf('snmpd.conf', '_conf001', false))]: 2 })).toBe('notWritable');
});
