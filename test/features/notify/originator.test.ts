import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { trapOidVarbind, uptimeVarbind } from '../../../protocol/snmp/notification.js';
import { NULL, Type } from '../../../protocol/value.js';
import { clear } from '../../../src/features/notify/clearance.js';
import { Originator } from '../../../src/features/notify/originator.js';
import { Targets } from '../../../src/features/notify/targets.js';
import { loggerFrom } from '../../../src/log/logger.js';
import { RepeatFilter } from '../../../src/log/repeat-filter.js';
import { AccessControl } from '../../../src/master/access/access-control.js';
import { Counters } from '../../../src/master/engine/counters.js';
import { StateStore } from '../../../src/state/store.js';
import { fakeAgent } from '../../client/fake-agent.js';
import { loadText } from '../../config/load-text.js';
import { arbitraryFamilies, modelIncludes } from '../../master/access/view-model.js';
import { scratchFolder } from '../../support/scratch.js';

const log = loggerFrom(() => {});
const ROOT = [1, 3];

async function start(text: string, badLines = 0) {
  const { config, problems } = await loadText(text);
  expect(problems.filter((problem) => problem.startsWith('error'))).toHaveLength(badLines);
  const access = new AccessControl();
  access.configure(config.access);
  const services = { localEngine: {} as any, counters: new Counters(), problems: new RepeatFilter(log) };
  const store = await StateStore.open(scratchFolder(), log);
  onTestFinished(() => store.close());
  const originator = new Originator(new Targets(store), access, services);
  originator.configure(config.notify);
  onTestFinished(() => originator.sinks.forEach((sink) => sink.close()));
  const send = ([trap, ...names]: number[][], context = '', value = NULL) =>
    originator.send(context, [uptimeVarbind(0), trapOidVarbind(trap), ...names.map((name) => ({ name, value }))]);
  return { originator, access, config, send };
}

test.each([
  ['its community', 'com2sec who default c\ngroup g v2c who'],
  ['its community from elsewhere', 'com2sec who 10.0.0.0/8 c\ngroup g v2c who'],
  ['its name', 'group g v2c sink'],
])('a sink with a view for %s gets just the notifications that lie wholly inside it', async (_, lines) => {
  const receiver = await fakeAgent((_, answer) => answer());
  const { originator, access, config, send } = await start(
    `${lines}\naccess g "" any noauth exact none none v\ntrapsess -Ci -name sink -c c -t 20 ${receiver.address}`,
  );
  const name = fc.array(fc.constantFrom(1, 2), { maxLength: 3 }).map((arcs) => [...ROOT, ...arcs]);
  const notifications = fc.array(fc.array(name, { minLength: 1, maxLength: 3 }), { minLength: 5 });
  await fc.assert(
    fc.asyncProperty(arbitraryFamilies([1, 2], 3, ROOT), notifications, async (families, all) => {
      access.configure({ ...config.access, families });
      for (const names of all) send(names);
      for (const names of all) send(names, 'a context without an access line');
      await originator.sinks[0].outbox.emptied();
      const carried = receiver.requests
        .splice(0)
        .map(({ varbinds: [, trap, ...rest] }) => [trap.value.data, ...rest.map((it) => it.name)]);
      expect(carried).toEqual(all.filter((names) => names.every((each) => modelIncludes(families, each))));
    }),
  );
  expect(originator.sinks[0].counts.delivered).toBeGreaterThan(50);
});

test.each([
  ['', 0],
  ['rocommunity c default .1.4', 0],
  ['com2sec s default c\ngroup g v2c s\naccess g "" any noauth exact all none none', 0],
  ['com2sec s default c\ngroup g v2c s\naccess g "" any noauth exact all none misspelt', 1],
  ['authcommunity read,notify c default .1.4', 1],
])('with the access lines %j, %i is withheld', async (lines, withheld) => {
  const { originator, send } = await start(`${lines}\ntrap2sink ${(await fakeAgent()).address} c`);
  send([ROOT]);
  expect(originator.sinks[0].counts.withheld).toBe(withheld);
});

test.each([
  ['com2sec s default c\ngroup g v2c s\nacess g "" any noauth exact none none v', 1],
  ['com2sec s default c\ngroup g v2 s\naccess g "" any noauth exact none none v', 1],
  ['com2sec s 127.0.0.1/8 c\ngroup g v2c s\naccess g "" any noauth exact none none v', 1],
  ['authcommunity read,notify c 127.0.0.1/8 .1.4', 1],
  ['com2sec s default c\ngroup g v2c s\nacess g "" any noauth exact v none _all_', 0],
  ['com2sec s default c\ngroup g v2c s\naccess g any noauth exact v none none', 0],
  ['rocommunity c 127.0.0.1/8 .1.4', 0],
])('with a bad line among %j, %i is withheld', async (lines, withheld) => {
  const { address } = await fakeAgent();
  const { originator, send } = await start(`view v included .1.4\n${lines}\ntrap2sink ${address} c`, 1);
  send([ROOT]);
  expect(originator.sinks[0].counts.withheld).toBe(withheld);
});

test.each([
  ['rwcommunity secret', false],
  ['rocommunity secret default .1.3', false],
  ['authcommunity read,notify secret', true],
  ['com2sec comm1 default secret\ngroup g v2c comm1\naccess g "" any noauth exact none none _all_', true],
])('with %j, it is %s that a target made over SNMP is told the community', async (lines, isTold) => {
  const { access } = await start(lines);
  const target: any = {
    principal: { securityModel: 2, securityName: 'comm1', securityLevel: 1 },
    route: { address: { transport: 'udp', family: 4, host: '127.0.0.1', port: 162 } },
  };
  expect(clear(access, target, { context: '', trap: ROOT, objects: [] })).toEqual(
    isTold ? { version: 1, community: Buffer.from('secret') } : expect.stringMatching(/no line names a notify view/),
  );
});

test('a dead sink drops its oldest past the limits and counts them, while a live one goes on', async () => {
  const dead = await fakeAgent();
  const live = await fakeAgent((_, answer) => answer());
  const { originator, send } = await start(`notificationFilter f .1.3.1 included
    trapsess -Ci -c c -t 600 ${dead.address}
    trapsess -Ci -c c -t 20 -profile f ${live.address}`);
  for (let i = 0; i < 11_000; i++) send([[...ROOT, i < 10_800 ? 0 : 1]]);
  await originator.sinks[1].outbox.emptied();
  expect(originator.sinks.map(({ counts }) => counts)).toMatchObject([
    { dropped: 11_000 - 10_000 - 128, delivered: 0 },
    { dropped: 0, delivered: 200 },
  ]);
  for (let i = 0; i < 200; i++) send([ROOT, ROOT], '', { type: Type.OctetString, data: new Uint8Array(60_000) });
  expect(originator.sinks[0].outbox.size).toBe(128 + Math.floor(2 ** 23 / 60_040));
});

test('sinks that share a tag get one copy each, of their own type', async () => {
  const { address } = await fakeAgent();
  const { originator } = await start(`trap2sink -tag t ${address}\ninformsink -tag t ${address}`);
  expect(originator.sinks.map(({ plan }) => `${plan.name} ${plan.type}`)).toEqual([
    'internal0 trap',
    'internal1 inform',
  ]);
});
