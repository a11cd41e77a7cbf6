import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Type } from '../../../protocol/value.js';
import { clockedDaemon, indexOf, USERS, X } from './clocked-daemon.js';

const MIB = '.1.3.6.1.2.1.88';
const ROW = indexOf('me', 'row');
const [TRUE, FALSE, ACTIVE, NOT_IN_SERVICE, CREATE_AND_GO, CREATE_AND_WAIT, DESTROY] = [1, 2, 1, 2, 4, 5, 6];
const cell =
  (table: string) =>
  (column: number, row = ROW) =>
    `${MIB}.1.${table}.1.${column}.${row}`;
const [trigger, boolean, threshold, objects, event, notification, set] = '2.2 2.5 2.6 3.1 4.2 4.3 4.4'
  .split(' ')
  .map(cell);
const gauge = (data: number) => ({ type: Type.Gauge32, data });

const WEAK = `view some included ${MIB}\nview some included ${X}.1\nrwcommunity weak default -V some`;

/** A trigger that fires when the object is not 0. */
async function createTrigger(
  daemon,
  object: string,
  who: string,
  [eventOwner, eventName] = ['_snmpd', '_mteTriggerFired'],
) {
  const columns = { [trigger(6)]: object, [trigger(11)]: gauge(5), [trigger(14)]: TRUE };
  expect(await daemon.set({ [trigger(15)]: CREATE_AND_WAIT, ...columns }, who)).toBe('noError');
  const rest = { [boolean(6)]: eventOwner, [boolean(7)]: eventName, [trigger(15)]: ACTIVE };
  expect(await daemon.set(rest, who)).toBe('noError');
}

const errorOf = async (daemon) => (await daemon.status()).monitors[0].error;

test('a trigger, an event and objects made over SNMP work, and outlive a restart', async () => {
  const values = { '1.0': 1, '2.0': 22 };
  const first = await clockedDaemon(USERS, values);
  const list = `${indexOf('me', 'list', false)}.1`;
  await first.set({ [objects(5, list)]: CREATE_AND_GO, [objects(3, list)]: `${X}.2.0` });
  await first.set({ [event(5)]: CREATE_AND_WAIT, [event(3)]: [0xc0], [event(4)]: TRUE });
  await first.set({
    [event(5)]: ACTIVE,
    [notification(1)]: `${X}.0.9`,
    [notification(2)]: 'me',
    [notification(3)]: 'list',
    [set(1)]: `${X}.3.0`,
    [set(3)]: 33,
  });
  await createTrigger(first, `${X}.1.0`, 'private', ['me', 'row']);
  expect(await first.pass(20)).toEqual([[`${X}.0.9`, 22]]);
  await first.stop();

  const second = await clockedDaemon(USERS, values, { folder: first.folder });
  expect(await second.pass(0)).toEqual([[`${X}.0.9`, 22]]);
  expect(second.sets).toMatchObject([['3.0', 33, {}]]);
  expect(await second.set({ [trigger(15)]: DESTROY })).toBe('noError');
  expect(await second.get(boolean(7))).toBe('missing');
  expect((await second.status()).monitors).toEqual([]);
  await second.stop();

  const file = join(first.folder, 'state/state.json');
  expect(readFileSync(file, 'utf8')).not.toContain('private');
  writeFileSync(file, readFileSync(file, 'utf8').replace('"mteEventSetValue": 33', '"mteEventSetValue": "x"'));
  await expect(clockedDaemon(USERS, values, { folder: first.folder })).rejects.toThrow(/damaged.*mteEventSetValue/);
});

test('refuses what the MIB forbids and what is not supported, and changes nothing', async () => {
  const daemon = await clockedDaemon(`${USERS}\nmonitor m ${X}.1 != 0`);
  await createTrigger(daemon, `${X}.1.0`, 'private');
  const configured = indexOf('snmpd.conf', 'm');
  for (const [assignments, error] of [
    [{ [trigger(6)]: `${X}.2.0` }, 'inconsistentValue'],
    [{ [boolean(2)]: 5 }, 'inconsistentValue'],
    [{ [threshold(2)]: 5 }, 'noCreation'],
    [{ [trigger(15)]: NOT_IN_SERVICE, [trigger(11)]: gauge(0) }, 'wrongValue'],
    [{ [trigger(15)]: NOT_IN_SERVICE, [trigger(8)]: 'remote' }, 'wrongValue'],
    [{ [trigger(15)]: NOT_IN_SERVICE, [trigger(10)]: TRUE }, 'wrongValue'],
    [{ [trigger(15)]: NOT_IN_SERVICE, [trigger(6)]: { type: Type.ObjectIdentifier, data: [] } }, 'wrongValue'],
    [{ [trigger(15, configured)]: DESTROY }, 'notWritable'],
    [{ [boolean(2, configured)]: 5 }, 'notWritable'],
    [{ [event(5, indexOf('_snmpd', '_linkUp'))]: DESTROY }, 'notWritable'],
  ])
    expect(await daemon.set(assignments), JSON.stringify(assignments)).toBe(error);
  expect(await daemon.get(trigger(15))).toBe(ACTIVE);
});

test("a trigger has its creator's rights, whoever switches it on", async () => {
  const daemon = await clockedDaemon(`${USERS}\n${WEAK}`, { '2.0': 1 });
  await createTrigger(daemon, `${X}.2.0`, 'weak');
  await daemon.set({ [trigger(14)]: FALSE, [trigger(15)]: NOT_IN_SERVICE });
  await daemon.set({ [trigger(14)]: TRUE, [trigger(15)]: ACTIVE });
  expect(await daemon.pass(6)).toEqual([]);
  expect(await errorOf(daemon)).toMatch(/^noAccess/);
});

test("one who edits another's row, or supplies its event, does not borrow that one's rights", async () => {
  const daemon = await clockedDaemon(`${USERS}\n${WEAK}`, { '1.0': 1, '2.0': 1 });
  await daemon.set({ [event(5)]: CREATE_AND_WAIT, [event(3)]: [0x40], [event(4)]: TRUE }, 'weak');
  await daemon.set({ [set(1)]: `${X}.3.0`, [event(5)]: ACTIVE }, 'weak');
  await createTrigger(daemon, `${X}.1.0`, 'private', ['me', 'row']);
  await daemon.pass(1);
  expect(await errorOf(daemon)).toMatch(/^the event "row" failed: noAccess/);
  expect(daemon.sets).toEqual([]);

  await daemon.set({ [trigger(15)]: NOT_IN_SERVICE, [trigger(6)]: `${X}.2.0` }, 'weak');
  await daemon.set({ [trigger(15)]: ACTIVE });
  await daemon.pass(1);
  expect(await errorOf(daemon)).toMatch(/^noAccess/);
});

test('a row follows its community when the lines move, and ends with it', async () => {
  const values = { '1.0': 1, '2.0': 1 };
  const daemon = await clockedDaemon(`${WEAK}\n${USERS}`, values);
  await createTrigger(daemon, `${X}.2.0`, 'weak');
  await daemon.reload(`${USERS}\n${WEAK}`);
  expect(await daemon.pass(6)).toEqual([]);
  expect(await errorOf(daemon)).toMatch(/^noAccess/);
  await daemon.reload(USERS);
  expect(await daemon.pass(6)).toEqual([]);
  expect(await errorOf(daemon)).toMatch(/^authorizationError/);
});

test('a row of an SNMPv3 user that does not exist any more has no rights', async () => {
  const daemon = await clockedDaemon(`${USERS}\nrwuser gone`, { '1.0': 1 });
  await createTrigger(daemon, `${X}.1.0`, 'gone');
  expect(await daemon.pass(6)).toEqual([]);
  expect(await errorOf(daemon)).toMatch(/^authorizationError/);
});

test("a row sends no notification that is outside its creator's views, but for the MIB's own", async () => {
  const daemon = await clockedDaemon(`${USERS}\n${WEAK}`, { '1.0': 1 });
  await createTrigger(daemon, `${X}.1.0`, 'weak', ['_snmpd', '_linkDown']);
  expect(await daemon.pass(1)).toEqual([]);
  expect(await errorOf(daemon)).toMatch(/^the event "_linkDown" failed: noAccess/);

  const tablesOnly = WEAK.replace(MIB, `${MIB}.1`);
  await daemon.reload(`${USERS}\n${tablesOnly}`);
  await daemon.set({ [trigger(15)]: DESTROY });
  await createTrigger(daemon, `${X}.1.0`, 'weak');
  expect(await daemon.pass(1)).toHaveLength(1);
});

test("one who adds objects to another's notification does not get the sample, or its instance", async () => {
  const values = { '2.77': 0 };
  const daemon = await clockedDaemon(`${USERS}\n${WEAK}\nmonitor -r 5 -o ${X}.2 m ${X}.2 != 0`, values);
  for (const hot of [4, 5]) {
    const list = `${indexOf('snmpd.conf', '_Bm', false)}.${hot}`;
    const row = { [objects(5, list)]: CREATE_AND_GO, [objects(3, list)]: `${MIB}.2.1.${hot}` };
    expect(await daemon.set(row, 'weak')).toBe('noError');
  }
  values['2.77'] = 1234;
  expect((await daemon.pass(5))[0].slice(-3)).toEqual([1234, 'missing', 'missing']);
});
