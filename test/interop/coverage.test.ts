import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/cli/configuration.js';
import { startDaemon } from '../support/daemon.js';
import { startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import {
  lacks,
  lacksProgram,
  lacksSharedMibs,
  lacksSnmpTools,
  projectRoot,
  sharedMibs,
} from '../support/requirements.js';

const MAX_MISSING_OBJECTS = 15;
const REAL_CONFIGURATIONS = join(projectRoot, '../shared/snmpd-conf');
const VERSION_CLEAR_CACHE = '.1.3.6.1.4.1.2021.100.10.0';
const UPTIME = '.1.3.6.1.2.1.1.3.0';

const ACCESS = `rocommunity public 127.0.0.1
createUser internal SHA-256 passphrase
rwuser internal`;

const everything = (sink: string) => `iquerySecName internal
trap2sink -profile all ${sink} public
notificationFilter all .1.3 0xff included
proc no-such-process
procfix no-such-process /bin/true
disk / 10%
load 12 10 5
swap 1
file /etc/passwd 100
logmatch roots /etc/passwd 60 root
extend greeting /bin/echo hello
exec older /bin/echo hello
defaultMonitors yes
linkUpDownNotifications yes
notificationEvent warm .1.3.6.1.6.3.1.1.5.2 -i .1.3.6.1.2.1.1.5.0
setEvent clear -I ${VERSION_CLEAR_CACHE} = 1
monitor -I -e warm present ${UPTIME}
monitor -I -e clear boolean ${UPTIME} > 0
monitor -I -D threshold ${UPTIME} 1 100000
repeat 600 ${VERSION_CLEAR_CACHE} = 1
cron 0 0 * * * ${VERSION_CLEAR_CACHE} = 1`;

/** The modules and names of the scalars and columns that have a value. */
async function objectsOf({ snmp }) {
  const { lines, code } = await snmp.with('-M', sharedMibs, '-m', 'ALL', '-OS', '-Cr50').bulkWalk('.1');
  expect(code).toBe(0);
  return new Set<string>(lines.flatMap((line: string) => /^([\w-]+::\w+).*? = (?!No )/.exec(line)?.[1] ?? []));
}

const lacksPeers = lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd');

describe('what a swap from snmpd loses', () => {
  test.skipIf(lacksPeers || lacksSharedMibs())('is a few objects, each with its reason in docs/mibs.md', async () => {
    const trapd = await startSnmptrapd();
    onTestFinished(trapd.dispose);
    const config = everything(trapd.address);
    const snmpd = await startSnmpd(`${ACCESS}\n${config}`, undefined, ['env', `MIBDIRS=${sharedMibs}`, 'MIBS=ALL']);
    onTestFinished(snmpd.dispose);
    const daemon = await startDaemon({ access: ACCESS, config, hostMibs: true });
    expect(daemon.log() + snmpd.log()).not.toMatch(/agentxd\.conf:\d+|peer\.conf: line/);
    // A monitor has fired in each, so that its objects are in the log.
    await trapd.received('no-such-process', 2);
    const [theirs, ours] = await Promise.all([snmpd, daemon].map(objectsOf));
    const missing = [...theirs].filter((name) => !ours.has(name));
    process.stdout.write(`Served: ${theirs.size - missing.length} of snmpd's ${theirs.size} objects\n`);

    const page = readFileSync(join(projectRoot, 'docs/mibs.md'), 'utf8');
    const table = /^## What only snmpd serves\n(.*?)(?=^## |$(?![^]))/ms.exec(page)![1];
    const listed = [...table.matchAll(/^\| (.*?) \| \S.* \|$/gm)].flatMap(([, names]) => names.split(', '));
    expect(theirs.size).toBeGreaterThan(600);
    expect(missing.filter((name) => !listed.includes(name.split('::')[1]))).toEqual([]);
    expect(missing.length).toBeLessThanOrEqual(MAX_MISSING_OBJECTS);
  });

  test.skipIf(lacks(existsSync(REAL_CONFIGURATIONS), 'copy the real configurations to ../shared/snmpd-conf'))(
    "is no line of the real configurations, but for snmpd's modules and two files' lines for snmptrapd",
    async () => {
      const names = readdirSync(REAL_CONFIGURATIONS).filter((name) => name.endsWith('.conf'));
      const ignored: Record<string, string[]> = {};
      for (const name of names) {
        const files = [join(REAL_CONFIGURATIONS, name)];
        const { problems } = await loadConfig({ files, useDefaults: false, commandLine: [] });
        const directives = problems
          .flatMap(({ message }) => /^(\S+) is not supported/.exec(message)?.[1] ?? [])
          .filter((directive) => !/^(dlmod|perl|smux)/.test(directive));
        if (directives.length > 0) ignored[name] = directives;
      }
      expect(names).toHaveLength(56);
      expect(ignored).toEqual({
        '31-ha-keepalived-haproxy.conf': ['snmpTrapdAddr', 'disableAuthorization'],
        '47-university-rhel.conf': ['disableAuthorization'],
      });
    },
  );
});
