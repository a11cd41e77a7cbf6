import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { startSharedDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const PORTS = { agentxd: 1161, snmpd: 2161 };
const SENDERS = ['2001:db8::1', '2001:db8::66', '2001:db8:0:7fff::1', '2001:db8:0:8000::1', '::1'];
const SYS_LOCATION = '.1.3.6.1.2.1.1.6.0';

const rules = (port: number) => `agentAddress udp6:[::]:${port},tcp6:[::]:${port},udp:127.0.0.1:${port}
rocommunity6 net !2001:db8::66
rwcommunity6 net 2001:db8::/64
rocommunity6 net 2001:db8::/49
rocommunity6 everyone
rocommunity four
com2sec6 name 2001:db8:0:8000::1 classic
group g v2c name
access g "" any noauth exact _all_ _none_ _none_
`;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksNetworkNamespace())('IPv6 sources', () => {
  let wrapper: string[];
  let folder: string;
  beforeAll(async () => {
    const network = await openNetworkNamespace();
    ({ wrapper } = network);
    await network.shell(SENDERS.map((address) => `ip address replace ${address}/128 dev lo nodad`).join('\n'));
    const daemon = await startSharedDaemon({ access: rules(PORTS.agentxd), wrapper });
    ({ folder } = daemon);
    writeFileSync(join(folder, 'old.conf'), rules(PORTS.snmpd));
    const args = ['-f', '-Le', '-r', '-C', '-c', join(folder, 'old.conf'), '-I', 'system_mib,vacm_conf'];
    const snmpd = startProcess(wrapper[0], [...wrapper.slice(1), findProgram('snmpd')!, ...args], {
      env: netSnmpEnvironment(folder),
    });
    await snmpd.waitForLog(/NET-SNMP version/);
    return async () => {
      await snmpd.stop();
      await daemon.dispose();
      await network.close();
    };
  });

  /** What goes to an address of this host also comes from it. */
  async function rights(address: string, community: string, expected: string) {
    const snmp = snmpTools(address, folder, ['-c', community, '-t', expected === '-' ? '1' : '20'], wrapper);
    const { stdout, stderr } = await snmp.set(SYS_LOCATION, 's', 'here');
    return /"here"/.test(stdout) ? 'rw' : /noAccess/.test(stderr) ? 'r' : /^Timeout/m.test(stderr) ? '-' : stderr;
  }

  describe.each(Object.entries(PORTS))('in %s', (_, port) => {
    it.each([
      ['udp6', 'net', ['rw', '-', 'r', '-', '-']],
      ['tcp6', 'net', ['rw', '-', 'r', '-', '-']],
      ['udp6', 'classic', ['-', '-', '-', 'r', '-']],
      ['udp6', 'everyone', ['r', 'r', 'r', 'r', 'r']],
      ['udp6', 'four', ['-', '-', '-', '-', '-']],
    ])('over %s, the community %s gives %j', async (transport, community, expected) => {
      const asked = SENDERS.map((host, at) => rights(`${transport}:[${host}]:${port}`, community, expected[at]));
      expect(await Promise.all(asked)).toEqual(expected);
    });

    it('admit no IPv4 sender', async () => {
      expect(await rights(`udp:127.0.0.1:${port}`, 'four', 'r')).toBe('r');
      expect(await rights(`udp:127.0.0.1:${port}`, 'everyone', '-')).toBe('-');
    });
  });
});
