import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentxd } from '../support/admin.js';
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

  test('reads the file alike however it was saved', async () => {
    const saved = [
      CONFIG,
      `\ufeff${CONFIG.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\ufeff${CONFIG}`, 'utf16le'),
      Buffer.from(CONFIG.replaceAll(' ', '\t').trimEnd(), 'latin1'),
      CONFIG.replace(/^\w+/gm, (name) => `  [snmpd] ${name.toUpperCase()}`),
    ];
    const [clean, ...others] = await Promise.all(saved.map((content) => check(content)));
    expect(others).toEqual(others.map(() => clean));
  });

  test('fails with every error, each with its line', async () => {
    const lines = ['rocomunity hushhush', 'agentuser no-such-user', 'override sysNonsense.0 integer 1', 'dlmod a b'];
    const { code, stdout, stderr } = await check(lines.join('\n'));
    expect(code).toBe(1);
    expect(stderr).toContain('a.conf:1: error: unknown directive "rocomunity"; did you mean rocommunity?');
    expect(stderr).toContain('a.conf:2: error: there is no user "no-such-user"');
    expect(stderr).toContain('a.conf:3: error: override: no MIB has the name sysNonsense.0');
    expect(stderr).toContain('a.conf:4: warning: dlmod is not supported');
    expect(stdout).toContain('cannot be used: 3 errors');
  });

  test('warns when nobody has access, and of a plugin that is not there', async () => {
    const { code, stderr } = await check('subagent lost ./lost.ts');
    expect(code).toBe(0);
    expect(stderr).toContain('a.conf: warning: no line grants access');
    expect(stderr).toContain('a.conf:1: warning: cannot find lost.ts');
  });
});
