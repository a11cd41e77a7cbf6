import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../support/requirements.js';
import { snmpTools } from '../support/snmp-tools.js';

const PATIENT = { timeout: 30_000, interval: 250 };

describe.skipIf(lacksNetworkNamespace() || lacksSnmpTools() || lacksSharedMibs())('BRIDGE-MIB and TUNNEL-MIB', () => {
  let network: Awaited<ReturnType<typeof openNetworkNamespace>>;
  let daemon: TestDaemon;
  let snmp: ReturnType<typeof snmpTools>;
  beforeAll(async () => {
    network = await openNetworkNamespace();
    const files = { script: '#!/bin/sh\n[ "$1" = -g ] && printf "%s\\ninteger\\n99\\n" "$2"\n' };
    daemon = await startSharedDaemon({
      hostMibs: true,
      wrapper: network.wrapper,
      port: 161,
      files,
      config: 'hostCacheTime 0',
    });
    snmp = snmpTools(
      'udp:127.0.0.1:161',
      daemon.folder,
      ['-M', sharedMibs, '-m', 'BRIDGE-MIB:TUNNEL-MIB', '-OsbqU'],
      network.wrapper,
    );
  });
  afterAll(async () => {
    await daemon.dispose();
    await network.close();
  });
  const walk = async (name: string) => (await snmp.bulkWalk(name)).lines;

  it('are absent until the host has such things', async () => {
    for (const name of ['dot1dBridge', 'tunnelMIB'])
      expect(await walk(name)).toEqual([expect.stringContaining('No Such Object')]);
  });

  it("lead from a guest's address to its interface, on any bridge", async () => {
    await network.shell(`
      ip link add br0 index 10 address 02:00:00:00:00:b0 type bridge; ip link add br1 index 11 type bridge
      for n in 0 1; do
        ip link add port$n index 2$n address 02:00:00:00:00:a$n type veth peer name guest$n index 3$n address 02:00:00:00:00:0$n
        ip link set port$n master br$n up; ip link set br$n up; ip link set guest$n up
      done`);
    await expect
      .poll(() => walk('dot1dTpFdbPort'), PATIENT)
      .toEqual(['0 1', '1 1025', '160 1', '161 1025'].map((end) => `dot1dTpFdbPort.2.0.0.0.0.${end}`));
    expect((await walk('dot1dTpFdbStatus')).map((line) => line.split(' ')[1])).toEqual([
      'learned',
      'learned',
      'self',
      'self',
    ]);
    expect(await walk('dot1dBasePortIfIndex')).toEqual(['dot1dBasePortIfIndex.1 20', 'dot1dBasePortIfIndex.1025 21']);
    const asked = [
      'dot1dBaseBridgeAddress.0',
      'dot1dBaseNumPorts.0',
      'dot1dTpAgingTime.0',
      'dot1dTpPortMaxInfo.1025',
      'dot1dStpPriority.0',
      'dot1dBasePort.2',
    ];
    const absent = expect.stringContaining('No Such Instance');
    expect((await snmp.with('-Ov').get(...asked)).lines).toEqual(['2:0:0:0:0:b0', '2', '300', '1500', absent, absent]);
  });

  it('follow the spanning tree to a root elsewhere', async () => {
    await network.shell(`
      ip link set br0 type bridge stp_state 1
      ip link add root index 12 address 02:00:00:00:00:ee type bridge stp_state 1 priority 4096 hello_time 100 max_age 1000
      ip link set guest0 master root; ip link set port0 type bridge_slave cost 7; ip link set root up`);
    const expected = [
      'dot1dStpPriority.0 32768',
      'dot1dStpDesignatedRoot.0 "10 00 02 00 00 00 00 EE "',
      'dot1dStpRootCost.0 7',
      'dot1dStpRootPort.0 1',
      'dot1dStpMaxAge.0 1000',
      'dot1dStpPortPriority.1 128',
      'dot1dStpPortState.1 forwarding',
      'dot1dStpPortDesignatedPort.1 "80 01 "',
    ];
    await expect.poll(() => walk('dot1dStp'), PATIENT).toEqual(expect.arrayContaining(expected));
    const names = (lines: string[]) => lines.map((line) => line.split(' ')[0]).filter((name) => !name.includes('Fdb'));
    const { lines } = await snmp.walk('dot1dBridge');
    expect(names(lines)).toEqual(names(await walk('dot1dBridge')));
    expect(lines.join()).not.toContain('Wrong Type');
  });

  it('describe a VXLAN', async () => {
    await network.shell(
      'ip link add vx index 40 type vxlan id 5 local 192.0.2.1 remote 192.0.2.2 dstport 4789 ttl 9 tos 0x28',
    );
    expect(await walk('tunnelMIB')).toEqual(
      expect.arrayContaining([
        'tunnelIfRemoteAddress.40 192.0.2.2',
        'tunnelIfEncapsMethod.40 udp',
        'tunnelIfHopLimit.40 9',
        'tunnelIfTOS.40 10',
        'tunnelIfLocalInetAddress.40 "C0 00 02 01 "',
        'tunnelInetConfigIfIndex.1.4.192.0.2.1.4.192.0.2.2.8.40 40',
      ]),
    );
    expect(daemon.log()).not.toMatch(/warning|error/);
  });

  it.each(['.1.3.6.1.2.1.17', '.1.3.6.1.2.1'])('give way to a script at %s', async (root) => {
    await daemon.reload({ config: `pass ${root} $DIR/script` });
    await expect
      .poll(async () => (await snmp.get('dot1dBaseNumPorts.0')).lines, PATIENT)
      .toEqual(['dot1dBaseNumPorts.0 99']);
  });
});
