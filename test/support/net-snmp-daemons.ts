import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { freePort } from './ports.js';
import { startProcess } from './process.js';
import { findProgram } from './requirements.js';
import { netSnmpEnvironment, snmpTools } from './snmp-tools.js';

interface Extras {
  wrapper?: string[];
  /** Listens on ::1 too. */
  ipv6?: boolean;
}

async function start(
  program: string,
  config: string,
  flags: string[],
  port: number,
  { wrapper = [], ipv6 = false }: Extras,
) {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  const file = join(folder, 'peer.conf');
  const socket = join(folder, 'snmp');
  writeFileSync(file, `${config}\n`);
  const addresses = `udp:127.0.0.1:${port},tcp:127.0.0.1:${port},unix:${socket}${ipv6 ? `,udp6:[::1]:${port},tcp6:[::1]:${port}` : ''}`;
  const env = netSnmpEnvironment(folder);
  const [command, ...words] = [...wrapper, findProgram(program)!, '-f', '-Lo', '-C', '-c', file, ...flags, addresses];
  const peer = startProcess(command, words, { env });
  const dispose = async () => {
    await peer.stop('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  };
  await peer.waitForLog(/NET-SNMP version/).catch(async (error) => {
    await dispose();
    throw error;
  });
  return { ...peer, folder, port, socket, address: `127.0.0.1:${port}`, dispose };
}

/** Net-SNMP's agent on loopback, by UDP, TCP and a Unix socket. The caller disposes of it. */
export async function startSnmpd(config: string, port?: number, wrapper?: string[]) {
  const snmpd = await start('snmpd', config, ['-I', '-smux'], port ?? (await freePort()), { wrapper });
  return { ...snmpd, snmp: snmpTools(snmpd.address, snmpd.folder) };
}

const FORMAT = '@@%P|%N|%w|%q|%a|%b|%V;%v@@\n';

/** Net-SNMP's receiver, which takes any community, and the users that `config` creates. The caller disposes of it. */
export async function startSnmptrapd(config = '', port?: number, extras: Extras = {}) {
  const flags = ['-n', '-On', '-Oe', '-Ot', '-F', FORMAT];
  const trapd = await start(
    'snmptrapd',
    `disableAuthorization yes\n${config}`,
    flags,
    port ?? (await freePort()),
    extras,
  );
  const all = () =>
    [...trapd.log().matchAll(/^@@(.*)@@$/gm)].map(([, line]) => {
      const [security, enterprise, generic, specific, agent, transport, varbinds] = line.split('|');
      return { line, security, enterprise, generic, specific, agent, transport, varbinds: varbinds.split(';') };
    });
  const matching = (text: string) => all().filter(({ line }) => line.includes(text));
  return {
    ...trapd,
    matching,
    /** Waits until `count` notifications have `text` in them, and gives all that do. */
    async received(text: string, count = 1) {
      await expect.poll(() => matching(text).length, { timeout: 30_000, message: text }).toBeGreaterThanOrEqual(count);
      return matching(text);
    },
  };
}

export type Snmpd = Awaited<ReturnType<typeof startSnmpd>>;
export type Snmptrapd = Awaited<ReturnType<typeof startSnmptrapd>>;
