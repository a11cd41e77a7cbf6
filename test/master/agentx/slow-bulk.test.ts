import { expect, test } from 'vitest';
import { lacksSnmpTools } from '../../support/requirements.js';
import { answerFrom } from '../../support/scripted-subagent.js';
import { LIBNETSNMP, useMaster } from './fixture.js';

const { at, int, short, snmp, subagent } = useMaster();

test.skipIf(lacksSnmpTools())('a subagent with slow values is asked for no more than it can give in time', async () => {
  const instances = Array.from({ length: 40 }, (_, i) => int(`.${i + 1}`, i + 1));
  const session = await subagent('', undefined, { description: LIBNETSNMP, timeout: 3 });
  session.answerWith((request) => {
    const answer = answerFrom(instances, request);
    const values = answer.binds!.filter(([, type]) => type === 'int').length;
    setTimeout(() => session.reply(request, answer), 100 * values);
    return undefined;
  });
  const walked = short(await snmp().with('-Cr50').bulkWalk(at()));
  expect(walked).toEqual([...instances.map((_, i) => `.${i + 1}=${i + 1}`), '.40=end']);
});
