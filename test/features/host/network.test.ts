import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../src/cli/configuration.js';
import { scratchFolder } from '../../support/scratch.js';

async function load(text: string) {
  const file = join(scratchFolder({ 'a.conf': text }), 'a.conf');
  const { config, problems } = await loadConfig({ files: [file], useDefaults: false, commandLine: [] });
  return { ...config.host, ...config.hostNetwork, problems: problems.map(({ message }) => message) };
}

describe('the directives of the network MIBs', () => {
  it.each([
    ['hostCacheTime 0', { cacheMs: 0 }],
    ['HOSTCACHETIME\t.25', { cacheMs: 250 }],
    ['interface eth0 6 10000000000', { overrides: [{ name: 'eth0', type: 6, bitsPerSecond: 1e10 }] }],
    ['interface ppp* PPP 64000 # modems', { overrides: [{ name: 'ppp*', type: 23, bitsPerSecond: 64_000 }] }],
    ['ifmib_max_num_ifaces 0', { maxInterfaces: Infinity }],
    ['linkUpDownNotifications  yes', { linkNotifications: true }],
  ])('reads %s', async (line, expected) => {
    expect(await load(line)).toMatchObject({ ...expected, problems: [] });
  });

  it('matches prefixes at the start of a name', async () => {
    const { prefixes } = await load('include_ifmib_iface_prefix eth lo$\ninclude_ifmib_iface_prefix br|en[ops]');
    const names = ['eth0', 'veth0', 'lo', 'low', 'br0', 'eno1', 'xeno1'];
    expect(names.filter((name) => prefixes.some((prefix) => prefix.test(name)))).toEqual(['eth0', 'lo', 'br0', 'eno1']);
  });

  it.each([
    ['hostCacheTime -1', /from 0 to 86400 seconds/],
    ['interface eth0 6', /a name, a type and bits per second/],
    ['interface eth0 ethernet 1', /no type "ethernet"/],
    ['interface eth0 6 1G', /bits per second/],
    ['include_ifmib_iface_prefix eth[', /not a regular expression/],
  ])('refuses %s', async (line, message) => {
    expect((await load(line)).problems).toEqual([expect.stringMatching(message)]);
  });
});
