import { spawnSync } from 'node:child_process';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxd } from '../support/admin.js';
import { startDaemon, type TestDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { run, startProcess } from '../support/process.js';
import { findProgram, lacks, lacksProgram, lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

const PERL = `use NetSNMP::agent; use NetSNMP::ASN qw(ASN_OCTET_STR);
$agent->register('greeting', '.1.3.6.1.4.1.99999.2', sub { $_[3]->setValue(ASN_OCTET_STR, 'from perl') });`;

/** Runs in a shell what `check` prints, with a community, and another folder and port. */
async function followCheck(daemon: TestDaemon, port = 0) {
  const { stdout, stderr } = await agentxd(['check', '-C', '-c', daemon.configFile]);
  expect(stdout + stderr).not.toContain('hush');
  const commands = /^To keep .*\n((?: {2}.*\n)+)/m
    .exec(stdout)![1]
    .replaceAll('/etc/snmp', daemon.folder)
    .replaceAll('COMMUNITY', 'chosen')
    .replaceAll(':1161', `:${port}`)
    .replace(/^ {2}snmpd/m, 'exec snmpd');
  const env = { ...netSnmpEnvironment(daemon.folder), PATH: `${process.env.PATH}:${dirname(findProgram('snmpd')!)}` };
  const snmpd = startProcess('sh', ['-ec', commands], { env });
  onTestFinished(async () => void (await snmpd.stop('SIGKILL')));
  await snmpd.waitForLog(/NET-SNMP version [\d.]+\n/);
  return commands;
}

const tlv = (tag: number, ...content: (number | Uint8Array)[]) => {
  const body = Buffer.concat(content.map((part) => (typeof part === 'number' ? Buffer.of(part) : part)));
  return Buffer.concat([Buffer.of(tag, body.length), body]);
};

/** RFC 1227: it registers .1.3.6.1.4.1.99999, and answers 7 to a Get of .1.0 there. */
function startSmuxPeer(port: number) {
  const root = Buffer.from('2b06010401868d1f', 'hex');
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(tlv(0x60, tlv(2, 0), tlv(6, root), tlv(4, Buffer.from('peer')), tlv(4, Buffer.from('hush'))));
  socket.write(tlv(0x62, tlv(6, root), tlv(2, 0), tlv(2, 1)));
  socket.on('data', (pdu) => {
    if (pdu[0] !== 0xa0) return;
    const at = pdu[1] & 0x80 ? 2 + (pdu[1] & 0x7f) : 2;
    const id = pdu.subarray(at, at + 2 + pdu[at + 1]);
    socket.write(tlv(0xa2, id, tlv(2, 0), tlv(2, 0), tlv(0x30, tlv(0x30, tlv(6, root, 1, 0), tlv(2, 7)))));
  });
}

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd'))('the commands that check prints', () => {
  const lacksModules =
    lacksProgram('gcc', 'gcc') ||
    lacksProgram('net-snmp-config', 'libsnmp-dev') ||
    lacks(spawnSync('perl', ['-MNetSNMP::ASN', '-e1']).status === 0, 'apt-get install libsnmp-perl');

  test.skipIf(lacksModules)('keep a dlmod module, a perl line and MTA-MIB', async () => {
    const module = join(scratchFolder(), 'answer.so');
    await run('gcc', ['-shared', '-fPIC', '-o', module, join(projectRoot, 'test/interop/peers/dlmod-module.c')]);
    const daemon = await startDaemon({
      files: { 'greeting.pl': PERL, "it's here.conf": `  DLMOD answer ${module}\n` },
      config: `includeFile "$DIR/it's here.conf"\nperl do "$DIR/greeting.pl"; $password = "hush";\nsendmail_index 3`,
    });
    await followCheck(daemon);
    await expect.poll(() => daemon.snmp.value('.1.3.6.1.4.1.99999.1.0'), { timeout: 20_000 }).toBe('INTEGER: 42');
    await daemon.writer.set('.1.3.6.1.4.1.99999.1.0', 'i', 43);
    expect(await daemon.snmp.value('.1.3.6.1.4.1.99999.1.0')).toBe('INTEGER: 43');
    expect(await daemon.snmp.value('.1.3.6.1.4.1.99999.2.0')).toBe('STRING: "from perl"');
    expect(await daemon.snmp.value('.1.3.6.1.2.1.28.1.1.2.3')).toMatch(/^Gauge32/);
    expect(daemon.log()).not.toMatch(/refused|duplicate/);
  });

  test('keep a SMUX peer', async () => {
    const [smuxPort, port] = [await freePort(), await freePort()];
    const config = `smuxsocket 127.0.0.1:${smuxPort}\nsmuxpeer .1.3.6.1.4.1.99999 hush`;
    const daemon = await startDaemon({ config });
    const proxy = /# (proxy .*) OID/.exec(await followCheck(daemon, port))![1];
    await daemon.reload({ config: `${proxy} .1.3.6.1.4.1.99999` });
    startSmuxPeer(smuxPort);
    await expect.poll(() => daemon.snmp.value('.1.3.6.1.4.1.99999.1.0'), { timeout: 20_000 }).toBe('INTEGER: 7');
  });
});
