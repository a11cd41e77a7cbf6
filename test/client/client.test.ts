import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ifTable } from '../../mibs/if-mib.js';
import { formatOid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { END_OF_MIB_VIEW, Type } from '../../protocol/value.js';
import { Client } from '../../src/client/index.js';
import { freePort } from '../support/ports.js';
import { projectRoot } from '../support/requirements.js';
import { nodeScript, runCommand } from '../support/scratch.js';
import { fakeAgent, integerAt } from './fake-agent.js';

function clientOf({ address }, options = {}) {
  const client = new Client({ address, community: 'public', timeoutMs: 20_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

async function oidsOf(walk) {
  const oids = [];
  for await (const { oid } of walk) oids.push(oid);
  return oids;
}

/** An agent that gives these varbinds in turn, whatever it is asked. */
function reciting(varbinds) {
  return fakeAgent((pdu, answer) =>
    answer({ varbinds: [varbinds.shift() ?? { name: pdu.varbinds[0].name, value: END_OF_MIB_VIEW }] }),
  );
}

describe('requests', () => {
  test('are sent again under the same ID, and then time out', async () => {
    const agent = await fakeAgent();
    const failure = clientOf(agent, { timeoutMs: 30, retries: 2 }).get(['.1.3.1']);
    await expect(failure).rejects.toMatchObject({ code: 'timeout', message: expect.stringContaining('3 attempts') });
    await expect.poll(() => agent.requests.length).toBe(3);
    expect(new Set(agent.requests.map(({ requestId }) => requestId)).size).toBe(1);
  });

  test('3,000 are in flight on one socket, and each gets its own answer', async () => {
    const held = new Map();
    let isHolding = true;
    const agent = await fakeAgent(({ requestId, varbinds: [{ name }] }, answer) => {
      const reply = () => answer({ varbinds: [integerAt(formatOid(name), name[2])] });
      if (!isHolding) return reply();
      isHolding = held.set(requestId, reply).size < 3000;
      if (!isHolding) for (const each of [...held.values()].reverse()) each();
    });
    const client = clientOf(agent, { timeoutMs: 2000, retries: 20 });
    const { signal } = new AbortController();
    const numbers = Array.from({ length: 3000 }, (_, i) => i);
    const answers = await Promise.all(numbers.map((i) => client.get([`.1.3.${i}`], { signal })));
    expect(answers.map(([{ value }]) => value)).toEqual(numbers);
    expect(new Set(agent.senders).size).toBe(1);
  });

  test('pass over an answer with another ID', async () => {
    const agent = await fakeAgent((pdu, answer) => {
      answer({ requestId: pdu.requestId ^ 1, varbinds: [integerAt('.1.3.1', 1)] });
      answer({ varbinds: [integerAt('.1.3.1', 2)] });
    });
    expect(await clientOf(agent).get(['.1.3.1'])).toEqual([{ oid: '.1.3.1', type: 'Integer32', value: 2 }]);
  });

  test.each([{}, { community: undefined, user: { name: 'u' } }])('end on abort and on close: %j', async (options) => {
    const client = clientOf({ address: `127.0.0.1:${await freePort()}` }, options);
    const controller = new AbortController();
    const aborted = client.get(['.1.3.1'], { signal: controller.signal });
    const other = client.get(['.1.3.1']);
    controller.abort(new Error('enough'));
    await expect(aborted).rejects.toThrow('enough');
    await expect(client.get(['.1.3.1'], { signal: controller.signal })).rejects.toThrow('enough');
    client.close();
    await expect(other).rejects.toMatchObject({ code: 'closed' });
    await expect(client.get(['.1.3.1'])).rejects.toMatchObject({ code: 'closed' });
  });

  test('leave from the chosen source, which clients of different agents can share', async () => {
    const agents = [await fakeAgent((_, answer) => answer()), await fakeAgent((_, answer) => answer())];
    const source = `127.0.0.9:${await freePort()}`;
    const clients = agents.map((agent) => clientOf(agent, { source, retries: 0 }));
    for (const client of [...clients, ...clients]) await client.get(['.1.3.1']);
    expect(agents.flatMap(({ senders }) => senders)).toEqual([source, source, source, source]);
  });

  test('fail at once when the connection is refused, or the message is too long', async () => {
    const client = clientOf({ address: `tcp:127.0.0.1:${await freePort()}` });
    await expect(client.get(['.1.3.1'])).rejects.toMatchObject({ code: 'network', message: /refused/ });
    const huge = client.set([{ oid: '.1.3.1', type: 'OctetString', value: new Uint8Array(200_000) }]);
    await expect(huge).rejects.toMatchObject({ code: 'tooBig' });
  });

  test('an idle client lets the program end', async () => {
    const { address } = await fakeAgent((_, answer) => answer());
    const source = `import { Client } from 'agentxd/client';
      console.log((await new Client({ address: '${address}', community: 'c' }).get(['.1.3.1']))[0].type)`;
    expect((await runCommand(nodeScript(source), { cwd: projectRoot })).stdout).toBe('Null\n');
  });
});

describe('walks', () => {
  test('halve max-repetitions on tooBig, down to GetNext', async () => {
    const left = [integerAt('.1.3.1'), integerAt('.1.4')];
    const agent = await fakeAgent(({ type }, answer) =>
      answer(
        type === PduType.GetBulk ? { errorStatus: ErrorStatus.tooBig, varbinds: [] } : { varbinds: [left.shift()] },
      ),
    );
    expect(await oidsOf(clientOf(agent).bulkWalk('.1.3', { maxRepetitions: 10 }))).toEqual(['.1.3.1']);
    expect(agent.requests.map(({ errorIndex }) => errorIndex)).toEqual([10, 5, 2, 1, 0, 0]);
  });

  test('stop at OIDs that do not increase, unless told to go on, and always in a circle', async () => {
    const walk = async (arcs, options = {}) =>
      oidsOf(clientOf(await reciting(arcs.map((arc) => integerAt(`.1.3.${arc}`)))).walk('.1', options));
    await expect(walk([2, 1, 3])).rejects.toMatchObject({ code: 'notIncreasing', oid: '.1.3.1' });
    expect(await walk([2, 1, 3], { allowUnordered: true })).toEqual(['.1.3.2', '.1.3.1', '.1.3.3']);
    await expect(walk([2, 1, 2, 1], { allowUnordered: true })).rejects.toMatchObject({ code: 'notIncreasing' });
  });

  test('a sparse table keeps values that its MIB does not allow', async () => {
    const cell = (suffix, data) => integerAt(`${ifTable.oid}.1.${suffix}`, data);
    const latin1 = { ...cell('2.9', 0), value: { type: Type.OctetString, data: Buffer.from('é', 'latin1') } };
    const agent = await reciting([latin1, cell('3.0', 6), cell('3.9', 9999), cell('10.4', 77)]);
    expect(await clientOf(agent).table(ifTable)).toEqual([
      { ifIndex: 0, ifType: 'ethernetCsmacd' },
      { ifIndex: 4, ifInOctets: 77 },
      { ifIndex: 9, ifDescr: 'é', ifType: 9999 },
    ]);
  });

  test('a row with a malformed index is marked, and costs no other', async () => {
    const agent = await reciting([integerAt(`${ifTable.oid}.1.3.1.1`), integerAt(`${ifTable.oid}.1.3.2`)]);
    expect(await clientOf(agent).table(ifTable)).toEqual([
      { malformedIndex: '.1.1', ifType: 'other' },
      { ifIndex: 2, ifType: 'other' },
    ]);
  });
});

test.each([
  [{}, /either a community/],
  [{ community: 'c', version: '3' }, /either a community/],
  [{ community: 'c', timeoutMs: NaN }, /timeoutMs/],
  [{ community: 'c', retries: -1 }, /retries/],
  [{ user: { name: 'u', auth: { protocol: 'SHA', passphrase: undefined } } }, /passphrase/],
  [{ user: { name: 'u', priv: { protocol: 'AES', passphrase: 'long enough' } } }, /needs authentication/],
])('refuses the options %j', (options, message) => {
  expect(() => new Client({ address: '127.0.0.1', ...options } as any)).toThrow(message);
});

describe('SNMPv3 discovery', () => {
  async function silentPeer() {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    onTestFinished(() => void socket.close());
    return clientOf({ address: `127.0.0.1:${socket.address().port}` }, { community: undefined, user: { name: 'me' } });
  }

  test.each([
    [600_000, 20],
    [20, 600_000],
  ])('keeps timeouts of %i and %i ms apart', async (...timeouts) => {
    const client = await silentPeer();
    const failures = timeouts.map((timeoutMs) => client.get(['.1.3.1'], { timeoutMs, retries: 0 }).catch((e) => e));
    expect((await Promise.race(failures)).message).toMatch(/in 20 ms$/);
    client.close();
    expect((await failures[timeouts.indexOf(600_000)]).code).toBe('closed');
  });
});

test('a context is refused with a community, which would reach the default one', async () => {
  const agent = await fakeAgent((_, answer) => answer());
  const client = clientOf(agent);
  const options = { context: 'blue' };
  const refusal = /only SNMPv3 has contexts/;
  await expect(client.set([{ oid: '.1.3.1', type: 'Integer32', value: 1 }], options)).rejects.toThrow(refusal);
  await expect(oidsOf(client.bulkWalk('.1.3', options))).rejects.toThrow(refusal);
  await expect(client.trap('.1.3.1', [], options)).rejects.toThrow(refusal);
  expect(() => clientOf(agent, options)).toThrow(refusal);
  expect(agent.requests).toEqual([]);
});
