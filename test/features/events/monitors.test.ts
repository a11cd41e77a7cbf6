import { expect, test, vi } from 'vitest';
import { clockedDaemon, USERS, X } from './clocked-daemon.js';

const [FIRED, RISING, FALLING] = [1, 2, 3].map((arc) => `.1.3.6.1.2.1.88.2.0.${arc}`);
const TRIGGER_FAILURES = '.1.3.6.1.2.1.88.1.2.1.0';
const INSTANCES = '.1.3.6.1.2.1.88.1.1.3.0';

const hot = (trap, name, arcs, value, ...more) => [trap, name, '', '', `${X}.${arcs}`, value, ...more];

/** Gives the one instance these values, a sample each, and says at which of them what was sent. */
async function firings(line: string, series: unknown[]) {
  const values = { '1.0': series[0] };
  const daemon = await clockedDaemon(`${USERS}\nmonitor -r 10 ${line.replace('OID', `${X}.1`)}`, values);
  const seen = [];
  for (const [at, value] of series.entries()) {
    if (value === undefined) delete values['1.0'];
    else values['1.0'] = value;
    for (const [trap] of await daemon.pass(at === 0 ? 0 : 10, 10))
      seen.push(`${at}${{ [RISING]: ' rising', [FALLING]: ' falling' }[trap] ?? ''}`);
  }
  return seen.join(', ');
}

const counter = (value) => ({ type: 'Counter32', value });
const wide = (value) => ({ type: 'Counter64', value });
const text = (value) => ({ type: 'OctetString', value });
const _ = undefined;

test.each([
  ['m OID > 3', [4, 5, 3, 4, 4], '0, 3'],
  ['-S m OID > 3', [4, 5, 3, 4, 4], '3'],
  ['m OID >= 3', [2, 3], '1'],
  ['m OID < -3', [-3, -4], '1'],
  ['m OID <= 0x10', [17, 16], '1'],
  ['m OID == 1', [1, _, 1], '0, 2'],
  ['m OID != 0', [0, 1, 2], '1'],
  ['m OID', [1, 2, _, 1], '0, 3'],
  ['-S m OID', [1, 2, _, 1], '3'],
  ['m ! OID', [_, 1, _, _], '2'],
  ['-I m ! OID.0', [_, _, 1, _], '0, 3'],
  ['m != OID', [text('a'), text('a'), text('b'), _, text('c'), text('d')], '2, 5'],
  ['m OID 2 10', [5, 10, 5, 11, 2, 1, 9, 12], '1 rising, 4 falling, 7 rising'],
  ['m OID 2 10', [2, 10], '0 falling, 1 rising'],
  ['-S m OID 2 10', [11, 12, 1], '2 falling'],
  ['m OID -100 100 -3 3', [0, 3, 9, 8, 5], '1 rising, 4 falling'],
  ['-D m OID > 3', [100, 102, 106, 120, 121, 130], '2, 5'],
  ['-D m OID == 6', [counter(2 ** 32 - 1), counter(5)], '1'],
  ['-D m OID == 1', [wide(2n ** 60n), wide(2n ** 60n + 1n), wide(2n ** 64n - 1n), wide(0n)], '1, 3'],
])('monitor %s', async (line, series, expected) => expect(await firings(line, series)).toBe(expected));

test('takes no difference across a discontinuity', async () => {
  const values = { '1.7': counter(900), '2.7': { type: 'TimeTicks', value: 0 } };
  const daemon = await clockedDaemon(`${USERS}\nmonitor -r 1 -d ${X}.2 m ${X}.1 > 50`, values);
  await daemon.pass(0);
  Object.assign(values, { '1.7': counter(1), '2.7': { type: 'TimeTicks', value: 88 } });
  expect(await daemon.pass(2)).toEqual([]);
  values['1.7'] = counter(60);
  expect(await daemon.pass(1)).toEqual([hot(FIRED, 'm', '1.7', 60)]);
});

test('fires for each instance, with its own objects and its own Set', async () => {
  const daemon = await clockedDaemon(
    `${USERS}
    monitor -e both -o ${X}.2 -i ${X}.2.1 m ${X}.1 != 0
    notificationEvent both ${X}.0.1 -i mteHotTrigger.0
    setEvent both ${X}.3 = -7`,
    { '1.1': 0, '1.2': 1, '1.3': 1, '2.1': 21, '2.2': 22 },
  );
  expect(await daemon.pass(0)).toEqual([
    [`${X}.0.1`, 'm', 22, 21],
    [`${X}.0.1`, 'm', 'missing', 21],
  ]);
  expect(daemon.sets.map(([arcs, value]) => `${arcs} = ${value}`)).toEqual(['3.2 = -7', '3.3 = -7']);
  expect(await daemon.get(INSTANCES)).toBe(3);
});

test('samples at its interval, even one of weeks, whatever is done to the wall clock', async () => {
  const read = vi.fn(() => 0);
  const daemon = await clockedDaemon(`${USERS}\nmonitor -I -r 5w m ${X}.1.0 != 0`, { '1.0': read });
  await daemon.pass(0);
  vi.setSystemTime(Date.now() + 10 ** 10);
  await daemon.pass(5 * 604_800 - 1, 604_800);
  expect(read).toHaveBeenCalledTimes(1);
  await daemon.pass(1);
  expect(read).toHaveBeenCalledTimes(2);
});

test('a slow object delays its own monitor only, even the one just before it', async () => {
  const values = { '1.0': 0, '2.0': () => new Promise(() => {}) };
  const daemon = await clockedDaemon(`${USERS}\nmonitor -r 1 slow ${X}.2 != 0\nmonitor -r 1 m ${X}.1 != 0`, values);
  await daemon.pass(0);
  values['1.0'] = 1;
  expect(await daemon.pass(1)).toEqual([hot(FIRED, 'm', '1.0', 1)]);
  expect((await daemon.status()).monitors).toMatchObject([
    { name: 'slow', state: 'failing', error: expect.stringMatching(/^sampleOverrun/) },
    { name: 'm', state: 'true', value: '1', fired: 1, error: undefined },
  ]);
});

test('a failed sample is counted, is logged once, and rearms nothing', async () => {
  const values = { '1.0': 1 };
  const daemon = await clockedDaemon(`${USERS}\nmonitor -r 1 m ${X}.1 != 0`, values);
  expect(await daemon.pass(0)).toHaveLength(1);
  values['1.0'] = () => Promise.reject(new Error('broken'));
  await daemon.pass(3);
  values['1.0'] = 1;
  expect(await daemon.pass(2)).toEqual([]);
  expect(await daemon.get(TRIGGER_FAILURES)).toBe(3);
  expect(daemon.log.filter((line) => line.startsWith('monitor'))).toEqual([
    'monitor "m": cannot sample its object: genErr',
  ]);
});

test('reads and sets only what its user may', async () => {
  const daemon = await clockedDaemon(
    `${USERS}
    rouser narrow auth ${X}.1
    setEvent set -I ${X}.3.0 = 1
    monitor -u narrow -o ${X}.2 payload ${X}.1 != 0
    monitor -u narrow hidden ${X}.2 != 0
    monitor -u narrow -I hiddenInstance ! ${X}.2.0
    monitor -u narrow -e set readOnly ${X}.1 != 0
    monitor -u nobody stranger ${X}.1 != 0
    monitor text ${X}.3 != 0`,
    { '1.0': 1, '2.0': 1, '3.0': text('secret') },
  );
  expect(await daemon.pass(0)).toEqual([hot(FIRED, 'payload', '1.0', 1, 'missing')]);
  expect(daemon.sets).toEqual([]);
  const { monitors } = await daemon.status();
  expect(monitors.map(({ error }) => error?.match(/noAccess|authorizationError|badType/)[0])).toEqual([
    undefined,
    'noAccess',
    'noAccess',
    'noAccess',
    'authorizationError',
    'badType',
  ]);
  expect(JSON.stringify(monitors)).not.toContain('secret');
});

test('with iqueryVersion 2c, the name is a community', async () => {
  const config = `rocommunity inner 127.0.0.1\niqueryVersion 2c\nagentSecName inner\nmonitor m ${X}.1`;
  expect(await (await clockedDaemon(config, { '1.0': 1 })).pass(0)).toHaveLength(1);
});

test('a reload fires only the monitors whose test is new', async () => {
  const daemon = await clockedDaemon(
    `${USERS}\nmonitor kept ${X}.1 > 0\nmonitor edited ${X}.1 > 0\nmonitor -r 1 removed != ${X}.2`,
    { '1.0': 5, '2.0': () => performance.now() },
  );
  expect(await daemon.pass(0)).toHaveLength(2);
  await daemon.reload(`${USERS}\nmonitor edited ${X}.1 > 1\nmonitor -r 2 -o ${X}.2 kept ${X}.1 > 0`);
  expect(await daemon.pass(5)).toEqual([hot(FIRED, 'edited', '1.0', 5)]);
  await daemon.reload(USERS);
  expect(await daemon.get(INSTANCES)).toBe(0);
  expect(vi.getTimerCount()).toBe(0);
});

test('with no lines there is no timer, before or after the tables are read', async () => {
  const daemon = await clockedDaemon(USERS);
  expect(await daemon.status()).toEqual({ monitors: [], schedules: [] });
  expect(vi.getTimerCount()).toBe(0);
  expect(await daemon.get(TRIGGER_FAILURES)).toBe(0);
  expect(await daemon.get('.1.3.6.1.2.1.63.1.1.0')).toHaveLength(11);
  await daemon.pass(1);
  expect(vi.getTimerCount()).toBe(0);
});

test('the trial that compare starts shows the rows, and runs none', async () => {
  const lines = `setEvent e -I ${X}.3.0 = 1\nmonitor -r 1 -e e m ${X}.1\nrepeat 1 ${X}.3.0 = 2`;
  const daemon = await clockedDaemon(`${USERS}\n${lines}`, { '1.0': 1 }, { isTrial: true });
  await daemon.pass(3);
  expect(daemon.sets).toEqual([]);
  expect(await daemon.status()).toMatchObject({ monitors: [{ state: 'waiting' }], schedules: [{ runs: 0 }] });
});
