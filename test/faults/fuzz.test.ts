import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startProcess } from '../support/process.js';
import { lacksProgram } from '../support/requirements.js';
import { mutator } from './fuzz/mutator.mjs';
import { agentxFrames, communityMessages, usersConfig, v3Messages } from './fuzz/samples.mjs';
import { udpManager } from './manager.js';
import { report, size, TIME_LIMIT, times } from './size.js';
import { startSurvivor } from './survivor.js';

const MAIN = fileURLToPath(new URL('fuzz/main.mjs', import.meta.url));
/** Node 24 reserves 512 MiB for code in each of the two threads, which the kernel counts as data. */
const DATA_MIB = 512 + (parseInt(process.versions.node) > 22 ? 1024 : 0);
const CAPPED_NODE = [`--data=${DATA_MIB << 20}`, `--cpu=${TIME_LIMIT.timeout / 1000}`, process.execPath];
const seed = fc.readConfigureGlobal().seed!;

describe.skipIf(lacksProgram('prlimit', 'util-linux'))('a parser that is fed mutated input', TIME_LIMIT, () => {
  it.each(['BER', 'SNMPv3', 'AgentX', 'snmpd.conf', 'SMI', 'pass'])('neither fails nor hangs: %s', async (target) => {
    const cases = size(3000, 1_000_000);
    // Node 24's young generation alone may take most of the limit below.
    const args = ['--max-old-space-size=128', '--max-semi-space-size=16', MAIN, target, String(cases), String(seed)];
    const fuzzer = startProcess('prlimit', [...CAPPED_NODE, ...args]);
    onTestFinished(async () => void (await fuzzer.stop('SIGKILL')));
    expect(await fuzzer.ended, fuzzer.log()).toBe(0);
    const { findings, ...figures } = JSON.parse(fuzzer.log());
    report(target, { cases, ...figures });
    expect(findings).toEqual([]);
    expect(figures.peakMb).toBeLessThan(256);
    // Both outcomes are common, or the cases would test little.
    expect(figures.accepted).toBeGreaterThan(cases / 50);
    expect(figures.accepted).toBeLessThan(cases * 0.9);
  });
});

describe('the daemon', TIME_LIMIT, () => {
  it('survives mutated SNMP messages', async () => {
    const daemon = await startSurvivor({ config: usersConfig });
    const babbler = await udpManager(daemon.port);
    const next = mutator([...communityMessages, ...v3Messages], seed);
    for (let batch = 0; batch < size(30, 1000); batch++) {
      await Promise.all(times(100, () => babbler.send({ bytes: next() })));
      await daemon.check();
    }
    expect(babbler.replies()).toBeGreaterThan(size(200, 5000));
    await daemon.survived([]);
  });

  it('survives mutated AgentX payloads', async () => {
    const daemon = await startSurvivor();
    const frames = agentxFrames([false]).filter((frame) => frame[1] > 2);
    const mutators = frames.map((frame, i) => mutator([frame.subarray(20)], seed + i));
    for (let life = 0; life < size(10, 300); life++) {
      const { socket, wire, sessionId, ping } = await daemon.open('babbler');
      const mutate = (frame, i) => wire.frame(frame[1], { sessionId, flags: frame[2] }, [mutators[i]()]);
      socket.write(Buffer.concat(times(40, () => frames.map(mutate)).flat()));
      expect((await ping()).error).toBe(0);
      socket.destroy();
    }
    await daemon.survived([/"babbler" sent a PDU that cannot be parsed/]);
  });
});
