import { spawnSync } from 'node:child_process';
import { existsSync, statfsSync } from 'node:fs';
import { totalmem } from 'node:os';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { OPEN_ACCESS, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { run } from '../support/process.js';
import { lacks } from '../support/requirements.js';

const pluginPath = (name: string) => `/usr/lib/nagios/plugins/check_snmp_${name}.pl`;
const lacksPlugins = () =>
  lacks(
    existsSync(pluginPath('storage')) &&
      spawnSync('perl', ['-MCrypt::DES', '-MCrypt::Rijndael', '-MDigest::HMAC', '-e1']).status === 0,
    'apt-get install nagios-snmp-plugins libcrypt-des-perl libcrypt-rijndael-perl libdigest-hmac-perl',
  );

const USER = 'createUser poller SHA authentic AES confidential\nrouser poller priv';
const CREDENTIALS = {
  v1: '-C public',
  v2c: '-C public -2',
  v3: '-l poller -x authentic -X confidential -L sha,aes',
};

/** They speak SNMP through Perl's Net::SNMP, which shares no code with Net-SNMP. */
describe.skipIf(lacksPlugins())('the Nagios SNMP plugins', () => {
  let daemon: TestDaemon;
  beforeAll(async () => {
    daemon = await startSharedDaemon({ hostMibs: true, access: `${OPEN_ACCESS}\n${USER}` });
  });
  afterAll(() => daemon.dispose());

  describe.each(Object.entries(CREDENTIALS))('by %s', (_, credentials) => {
    const check = async (name: string, words: string) => {
      const args = `-H 127.0.0.1 -p ${daemon.port} -t 30 ${credentials} ${words}`.split(' ');
      const { code, stdout, stderr } = await run(pluginPath(name), args);
      expect({ code, stdout, stderr }).toMatchObject({ code: 0, stderr: '' });
      return stdout;
    };

    it('read the size of a file system', async () => {
      const { blocks, bsize } = statfsSync('/dev/shm');
      const output = await check('storage', '-m ^/dev/shm$ -q FixedDisk -T bu -w 99999998 -c 99999999 -o 65535');
      expect(Number(/used \/ (\d+)MB/.exec(output)?.[1])).toBeCloseTo((blocks * bsize) / 2 ** 20, -1);
    });

    it('read the size of memory', async () => {
      expect(await check('mem', '-w 100,100 -c 100,100 -f')).toContain(`;0;${totalmem() / 1024} swap_used=`);
    });

    it('read the load', async () => {
      expect(await check('load', '-T netsl -w 999,999,999 -c 999,999,999')).toMatch(
        /CPUs: [1-9]\d*\) :( \d+\.\d\d){3} : OK/,
      );
    });

    it('find an interface and its counters', async () => {
      expect(await check('int', '-n ^lo$ -f -o 65535')).toMatch(/^lo:UP.*'lo_in_octet'=[1-9]/);
    });
  });
});
