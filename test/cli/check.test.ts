import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentxd, AS_NOBODY, lacksOtherUser } from '../support/admin.js';
import { agentxdPath } from '../support/daemon.js';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const CONFIG = `agentAddress udp:127.0.0.1:1161
master agentx
view system included system
view system excluded sysContact
rocommunity hushhush 192.0.2.0/24 -V system
rwuser zoë priv
subagent queues ./queues.ts password=classified
`;

async function check(content: string | Uint8Array, ...args: string[]) {
  const folder = scratchFolder({ 'a.conf': content, 'queues.ts': '' });
  const state = join(folder, 'state');
  const { code, stdout, stderr } = await agentxd(['check', '-C', '-c', join(folder, 'a.conf'), ...args], {
    SNMP_PERSISTENT_DIR: state,
  });
  const plain = (text: string) => text.replaceAll(`${folder}/`, '').replace(/ +/g, ' ');
  return { code, stdout: plain(stdout), stderr: plain(stderr), wroteState: existsSync(state) };
}

describe('agentxd check', () => {
  test.skipIf(lacksOtherUser())('names the logs, plugins and files of sources that its user may not read', async () => {
    const mib = join(projectRoot, 'subagents/example/POOL-MIB.txt');
    const lines = ['logmatch a secret 5 x', 'logmatch b later 5 x', `source c ${mib} secret`, 'source d secret a.conf'];
    const sizes = ['file closed/index.js', 'file secret', 'file later'];
    const conf = ['rocommunity public 127.0.0.1', ...lines, 'subagent e closed/index.js', ...sizes].join('\n');
    const folder = scratchFolder({ 'a.conf': conf, secret: '', 'closed/index.js': '' });
    chmodSync(join(folder, 'closed'), 0o700);
    chmodSync(folder, 0o755);
    chmodSync(join(folder, 'secret'), 0o600);
    const command = [...AS_NOBODY, process.execPath, agentxdPath, 'check', '-C', '-c', join(folder, 'a.conf')];
    const { stderr } = await run(command[0]!, command.slice(1));
    expect(stderr.replaceAll(`${folder}/`, '').match(/^[^;\n]+/gm)).toEqual([
      'a.conf:2: warning: cannot read secret: permission denied',
      'a.conf:4: warning: cannot read secret: permission denied',
      'a.conf:5: error: cannot read secret: permission denied',
      'a.conf:6: warning: cannot read closed/index.js: permission denied',
      'a.conf:7: warning: cannot read the size of closed/index.js: permission denied',
    ]);
  });

  test('shows listeners, rights and plugins with their lines, and no secret', async () => {
    const { code, stdout, wroteState } = await check(CONFIG, 'tcp:127.0.0.1:1162');
    expect({ code, wroteState }).toEqual({ code: 0, wroteState: false });
    expect(stdout).toContain(`Listeners
 a.conf:1 SNMP udp:127.0.0.1:1161
 command line SNMP tcp:127.0.0.1:1162
 default AgentX unix:/var/agentx/master

Access
 a.conf:5 the v1 and v2c community from 192.0.2.0/24
 a.conf:3 may read .1.3.6.1.2.1.1
 a.conf:4 may not read .1.3.6.1.2.1.1.4
 may write nothing
 a.conf:6 user "zoë" at level priv or above in any context
 a.conf:6 may read everything
 a.conf:6 may write everything

Plugins
 a.conf:7 queues ./queues.ts
`);
    expect(stdout).not.toMatch(/hushhush|classified/);
  });

  test('lists problems in the order of their lines, whichever check finds them', async () => {
    const { stderr } = await check('extend a /no/such/script\nsubagent b ./none.ts\nsysLocaton lab\nrouser zoe\n');
    expect([...new Set(stderr.match(/^a\.conf:\d/gm))].slice(0, 3)).toEqual(['a.conf:1', 'a.conf:2', 'a.conf:3']);
  });

  test('reads the file alike however it was saved', async () => {
    const saved = [
      CONFIG,
      `\ufeff${CONFIG.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\ufeff${CONFIG}`, 'utf16le'),
      CONFIG.replaceAll(' ', '\t').trimEnd(),
      CONFIG.replace(/^\w+/gm, (name) => `  [snmpd] ${name.toUpperCase()}`),
    ];
    const [clean, ...others] = await Promise.all(saved.map((content) => check(content)));
    expect(others).toEqual(others.map(() => clean));
  });

  test('reads Latin-1, and warns that it is a guess', async () => {
    const { code, stdout, stderr } = await check(Buffer.from(CONFIG, 'latin1'));
    expect(code).toBe(0);
    expect(stdout).toContain('user "zoë"');
    expect(stderr).toMatch(/^a.conf:6: warning: the file is not all UTF-8.*\n$/);
  });

  test('fails with every error, each with its line', async () => {
    const lines = ['rocomunity hushhush', 'agentuser no-such-user', 'override sysNonsense.0 integer 1', 'dlmod a b'];
    const { code, stdout, stderr } = await check(lines.join('\n'));
    expect(code).toBe(1);
    expect(stderr).toContain('a.conf:1: error: unknown directive "rocomunity"; did you mean rocommunity?');
    expect(stderr).toContain('a.conf:2: fatal error: there is no user "no-such-user"');
    expect(stderr).toContain('a.conf:3: error: override: no MIB has the name sysNonsense.0');
    expect(stderr).toContain('a.conf:4: warning: dlmod is not supported');
    expect(stdout).toContain('cannot be used: 3 errors');
    expect(stdout).toContain('would not start, because of a.conf:2.');
  });

  test('warns when nobody has access, and of a plugin that is not there', async () => {
    const { code, stderr } = await check('subagent lost ./lost.ts');
    expect(code).toBe(0);
    expect(stderr).toContain('a.conf: warning: no line grants access');
    expect(stderr).toContain('a.conf:1: warning: cannot find lost.ts');
  });

  test('tells a missing plugin file from the name of a package', async () => {
    const { stderr } = await check('rocommunity c\nsubagent a plugin/indx.ts\nsubagent b some-package');
    expect(stderr).toBe('a.conf:2: warning: cannot find plugin/indx.ts; check the path\n');
  });

  const SCRIPTS = `rocommunity c
extend a echo hi
pass .1.3.6.1.4.1.9.1 "/no such/helper" secret
pass_persist .1.3.6.1.4.1.9.2 /no/helper secret
extend b '/bin/echo hi'
extend-sh c echo hi
extend -user no-such-user d /bin/echo
`;

  test('names the scripts that cannot run, and their unknown users', async () => {
    const { code, stderr } = await check(SCRIPTS);
    expect(code).toBe(1);
    expect(stderr.trim().split('\n')).toEqual([
      'a.conf:2: warning: cannot run echo: it does not exist; give its full path',
      'a.conf:3: warning: cannot run /no such/helper: it does not exist; check the path',
      'a.conf:4: warning: cannot run /no/helper: it does not exist; check the path',
      expect.stringContaining('a.conf:7: error: there is no user "no-such-user"'),
    ]);
  });

  test.each([
    ["extend a '/usr/bin/sudo /bin/cat /x'", true],
    ['exec a /usr/bin/env sudo -n /x', true],
    ['extend-sh a true;sudo /x', true],
    ['pass_persist .1.3.6.1.4.1.9.2 /usr/bin/sudo /x', true],
    ['extend sudo /bin/cat /etc/sudoers /x/pseudo y', false],
  ])('names the switch for sudo, or not: %s', async (line, isNamed) => {
    const { stderr } = await check(`rocommunity c\n${line}\n`);
    expect(/a.conf:2: warning: .*agentxd-allow-sudo/.test(stderr)).toBe(isNamed);
  });

  test('passes over the scripts that -I switches off', async () => {
    expect(await check(SCRIPTS, '-I', '-extend,pass,pass_persist')).toMatchObject({ code: 0, stderr: '' });
  });
});
