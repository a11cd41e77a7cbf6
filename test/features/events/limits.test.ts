import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { clockedDaemon, indexOf, USERS, X } from './clocked-daemon.js';

const CREATE_AND_GO = 4;
const objectStatus = (index: number) => `.1.3.6.1.2.1.88.1.3.1.1.5.${indexOf('', 'a', false)}.${index}`;
const numbers = (from: number, count: number) => Array.from({ length: count }, (_, at) => from + at);

test('one Set cannot pass the limit on rows', async () => {
  const daemon = await clockedDaemon(USERS);
  const create = (from: number, count: number) =>
    daemon.set(Object.fromEntries(numbers(from, count).map((index) => [objectStatus(index), CREATE_AND_GO])));
  expect(await create(1, 1001)).toBe('resourceUnavailable');
  expect(await create(1, 999)).toBe('noError');
  expect(await create(1000, 2)).toBe('resourceUnavailable');
  expect(await create(1000, 1)).toBe('noError');
});

test('the objects of many notifications are read over many turns of the event loop', async () => {
  let [reads, inTurn, most] = [0, 0, 0];
  const read = () => {
    if (inTurn++ === 0) void setImmediate().then(() => (inTurn = 0));
    most = Math.max(most, inTurn);
    return ++reads;
  };
  const values = { '2.0': read };
  const daemon = await clockedDaemon(`${USERS}\nmonitor -r 5 ${`-i ${X}.2.0 `.repeat(50)} m ${X}.1 != 0`, values);
  for (const index of numbers(1, 9)) values[`1.${index}`] = 1;
  await daemon.pass(5);
  while (reads < 450) await setImmediate();
  expect(most).toBeLessThan(50);
});

test('a long value counts as several instances, also as a discontinuity marker', async () => {
  const long = { type: 'OctetString', value: Buffer.alloc(10_240) };
  const lines = `monitor a != ${X}.1\nmonitor -di ${X}.1.1 b ${X}.2 > 0`;
  const daemon = await clockedDaemon(`${USERS}\n${lines}`, { '1.1': long, '2.1': 1, '2.2': 1 });
  await daemon.pass(1);
  expect(await daemon.get('.1.3.6.1.2.1.88.1.1.3.0')).toBe(33);
});
