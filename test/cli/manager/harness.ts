import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { compareOids, type Oid, oidsEqual } from '../../../protocol/oid.js';
import { decodeCommunityMessage, encodeCommunityMessage } from '../../../protocol/snmp/message.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../../protocol/snmp/pdu.js';
import { END_OF_MIB_VIEW, NO_SUCH_INSTANCE, type Varbind } from '../../../protocol/value.js';
import { type CommandName, COMMANDS } from '../../../src/cli/manager/index.js';
import { Output } from '../../../src/cli/manager/printing/output.js';
import { runCommand } from '../../../src/cli/manager/run.js';
import { splitWords } from '../../../src/config/words.js';
import { run } from '../../support/process.js';
import { sharedMibs } from '../../support/requirements.js';
import { SAMPLE_MIB } from './samples.js';

/** Keeps both kinds of tool from this host's files. Gives a folder for the test file that holds SAMPLE-MIB. */
export function isolate() {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  mkdirSync(join(folder, 'state/cert_indexes'), { recursive: true });
  mkdirSync(join(folder, 'mibs'));
  writeFileSync(join(folder, 'mibs/SAMPLE-MIB.txt'), SAMPLE_MIB);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  beforeEach(() => {
    vi.stubEnv('SNMPCONFPATH', folder);
    vi.stubEnv('SNMP_PERSISTENT_DIR', join(folder, 'state'));
    vi.stubEnv('MIBDIRS', join(folder, 'mibs'));
    vi.stubEnv('MIBS', 'SAMPLE-MIB:NET-SNMP-MIB:SNMPv2-MIB:IF-MIB:SNMP-VIEW-BASED-ACM-MIB');
  });
  return folder;
}

/** Runs a command line in this process. */
export async function ours(line: string, columns?: number) {
  const [name, ...words] = splitWords(line) as [CommandName, ...string[]];
  const written: Uint8Array[][] = [[], []];
  const [out, err] = written.map((chunks) => ({ write: (bytes: Uint8Array) => chunks.push(bytes), columns }));
  const code = await runCommand(name, await COMMANDS[name].load(), words, new Output(out!, err!));
  const [stdout, stderr] = written.map((chunks) => Buffer.concat(chunks).toString()) as [string, string];
  return { code: code as number, stdout, stderr };
}

/** The same line for Net-SNMP's tool, which needs the files of the modules that ours has built in. */
export async function theirs(line: string) {
  const [name, ...words] = splitWords(line);
  const env = { ...process.env, MIBDIRS: `${sharedMibs}:${process.env.MIBDIRS}` };
  const { code, stdout, stderr } = await run(`snmp${name}`, words, { env });
  return { code, stdout, stderr };
}

export async function expectSame(line: string) {
  const [expected, actual] = await Promise.all([theirs(line), ours(line)]);
  expect(actual).toEqual(expected);
  return actual;
}

/** Both fail, each in its own words. */
export async function expectBothFail(line: string, message: string | RegExp) {
  const [expected, actual] = await Promise.all([theirs(line), ours(line)]);
  expect([actual.code, expected.code, actual.stdout]).toEqual([1, 1, '']);
  expect(actual.stderr).toMatch(message);
}

type Twist = (request: Pdu) => Partial<Pdu> | 'silence' | undefined;

/** An SNMPv2c agent that serves these values in the order given, accepts every Set, and keeps what it is sent. */
export async function cannedAgent(values: readonly Varbind[], twist: Twist = () => undefined) {
  const after = (name: Oid): Varbind => {
    const at = values.findIndex((each) => oidsEqual(each.name, name));
    const found = at >= 0 ? values[at + 1] : values.find((each) => compareOids(each.name, name) > 0);
    return found ?? { name, value: END_OF_MIB_VIEW };
  };
  const answer = ({ type, varbinds, errorIndex }: Pdu): readonly Varbind[] => {
    if (type === PduType.Get) {
      return varbinds.map(
        ({ name }) => values.find((each) => oidsEqual(each.name, name)) ?? { name, value: NO_SUCH_INSTANCE },
      );
    }
    if (type === PduType.GetNext) return varbinds.map(({ name }) => after(name));
    if (type !== PduType.GetBulk) return varbinds;
    const found = [after(varbinds[0]!.name)];
    while (found.length < errorIndex && found.at(-1)!.value !== END_OF_MIB_VIEW) found.push(after(found.at(-1)!.name));
    return found;
  };

  const received: { pdu: Pdu | TrapV1Pdu; community: string; from: string }[] = [];
  const socket = createSocket('udp4').on('message', (bytes, peer) => {
    const message = decodeCommunityMessage(bytes);
    const { pdu } = message;
    received.push({ pdu, community: Buffer.from(message.community).toString(), from: peer.address });
    if (pdu.type === PduType.TrapV1 || pdu.type === PduType.Trap) return;
    const change = twist(pdu);
    if (change === 'silence') return;
    const response = {
      ...pdu,
      type: PduType.Response,
      errorStatus: 0,
      errorIndex: 0,
      varbinds: answer(pdu),
      ...change,
    };
    socket.send(encodeCommunityMessage({ ...message, pdu: response }), peer.port, peer.address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${socket.address().port}`;
  return { address, target: `-v2c -c public -t 20 -r 0 ${address}`, received, close: () => void socket.close() };
}

/** One that lasts for the current test. */
export async function agentForTest(values: readonly Varbind[] = [], twist?: Twist) {
  const agent = await cannedAgent(values, twist);
  onTestFinished(agent.close);
  return agent;
}
